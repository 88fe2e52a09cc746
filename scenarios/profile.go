package scenarios

import (
	"bytes"
	"fmt"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/textfile"
)

const maxProfileBytes = 1 << 20

// profileKeys has the key of a profile file for each kind of entry.
var profileKeys = []string{model.Limit: "limits", model.Design: "deviations", model.KnownBug: "known_bugs"}

var profileShape = &document.Shape{Name: "a profile", Keys: append([]string{"version"}, profileKeys...)}

// LoadProfile reads a profile file. An error names the file, the line, the cause and, where it can, the fix.
func LoadProfile(path string) (profile model.Profile, err error) {
	r := &document.Reader{File: path}
	text := r.Decode(r.ReadFile(maxProfileBytes), maxProfileBytes)
	if r.Err() != nil {
		return profile, r.Err()
	}
	read := false
	r.Documents(text, func(doc *document.Value) {
		read = true
		if doc.Kind != document.Map {
			r.Fail(doc, "a profile is a map with the keys limits, deviations and known_bugs, and this is %s", doc.Describe())
			return
		}
		checkVersion(r, doc)
		fields := r.Fields(doc, profileShape)
		for kind, key := range profileKeys {
			for _, item := range fields.Get(key).List() {
				entry := readEntry(r, item)
				// A bug is accepted only where the file says that it is one.
				if entry.Kind == model.KnownBug && model.EntryKind(kind) != model.KnownBug {
					r.Fail(item, "%s is a known bug; to accept it, list it under known_bugs", entry.Name)
				}
				profile = profile.With(entry.Profile)
			}
		}
	})
	if !read {
		r.FailAt(1, "the file is empty; a profile with no entry is `version: %d`", fileVersion)
	}
	if r.Err() != nil {
		return model.Profile{}, r.Err()
	}
	return profile, nil
}

func readEntry(r *document.Reader, name *document.Value) model.Entry {
	entries := model.Entries()
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name
	}
	return entries[r.Word(name, "a limit or deviation", names)]
}

func readEntries(r *document.Reader, list *document.Value) (profile model.Profile) {
	for _, item := range list.List() {
		profile = profile.With(readEntry(r, item).Profile)
	}
	return profile
}

// SaveProfile writes a profile file, with a sentence on each entry, and makes the folder if need be.
// The file is replaced as a whole or not at all.
func SaveProfile(path string, profile model.Profile) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# How this supervisor differs from OTP. Strike out what it should not do.\nversion: %d\n", fileVersion)
	kind := -1
	for _, entry := range profile.Entries() {
		if int(entry.Kind) != kind {
			kind = int(entry.Kind)
			fmt.Fprintf(&out, "%s:\n", profileKeys[kind])
		}
		fmt.Fprintf(&out, "  - %s # %s\n", entry.Name, entry.Summary)
	}
	return textfile.Write(path, out.Bytes())
}
