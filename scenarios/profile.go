package scenarios

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
)

const maxProfileBytes = 1 << 20

// profileKeys has the key of a profile file for each kind of entry.
var profileKeys = []string{"limits", "deviations", "known_bugs"}

var profileShape = &document.Shape{Name: "a profile", Keys: append([]string{"version", "accepted"}, profileKeys...)}

// LoadProfile reads a profile file. An error names the file, the line, the cause and, where it can, the fix.
func LoadProfile(path string) (model.Profile, error) {
	profile, _, err := readProfile(path)
	return profile, err
}

// LoadAccepted reads the findings that a profile file accepts.
func LoadAccepted(path string) ([]Accepted, error) {
	_, accepted, err := readProfile(path)
	return accepted, err
}

func readProfile(path string) (profile model.Profile, accepted []Accepted, err error) {
	text, err := document.ReadFile(path, maxProfileBytes)
	if err != nil {
		return profile, nil, err
	}
	r := &document.Reader{File: path, KeepGoing: true}
	read := false
	r.Documents(text, func(doc *document.Value) {
		read = true
		if doc.Kind != document.Map {
			r.Fail(doc, "a profile is a map with the keys limits, deviations, known_bugs and accepted, and this is %s", doc.Describe())
			return
		}
		checkVersion(r, doc)
		fields := r.Fields(doc, profileShape)
		for _, item := range fields.Get("accepted").List() {
			accepted = append(accepted, readAccepted(r, item))
		}
		for _, key := range profileKeys {
			for _, item := range fields.Get(key).List() {
				entry := readEntry(r, item)
				// A bug is accepted only where the file says that it is one.
				if entry.IsBug && key != "known_bugs" {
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
		return model.Profile{}, nil, r.Err()
	}
	return profile, accepted, nil
}

// SaveProfile writes a profile file atomically, with a sentence on each entry, and makes the folder if need be.
func SaveProfile(path string, profile model.Profile, accepted ...Accepted) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# How this supervisor differs from OTP. Strike out what it should not do.\nversion: %d\n", fileVersion)
	kind := ""
	for _, entry := range profile.Entries() {
		if entry.Kind() != kind {
			kind = entry.Kind()
			fmt.Fprintf(&out, "%ss:\n", strings.ReplaceAll(kind, " ", "_"))
		}
		fmt.Fprintf(&out, "  - %s # %s\n", entry.Name, entry.Summary)
	}
	if len(accepted) > 0 {
		out.WriteString("accepted:\n")
	}
	for _, a := range accepted {
		fmt.Fprintf(&out, "  - %s\n", a.Entry())
	}
	return document.WriteFile(path, out.Bytes())
}

// readEntry reads the name of a limit or deviation.
func readEntry(r *document.Reader, name *document.Value) model.Entry {
	entries := model.Entries()
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name
	}
	return entries[r.Word(name, "a limit or deviation", names)]
}
