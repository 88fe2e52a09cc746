// Package profilefile reads and writes the files that docs/profiles.md describes.
package profilefile

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/notation"
)

const maxProfileBytes = 1 << 20

// profileKeys has the key of a profile file for each kind of entry.
var profileKeys = []string{"limits", "deviations", "known_bugs"}

var profileShape = &document.Shape{Name: "a profile", Keys: append([]string{"version"}, profileKeys...)}

// Load reads a profile file.
func Load(path string) (profile model.Profile, err error) {
	r := &document.Reader{File: path, KeepGoing: true}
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
		notation.CheckVersion(r, doc)
		fields := r.Fields(doc, profileShape)
		for _, key := range profileKeys {
			for _, item := range fields.Get(key).List() {
				entry := notation.ReadEntry(r, item)
				// A bug is accepted only where the file says that it is one.
				if entry.IsBug && key != "known_bugs" {
					r.Fail(item, "%s is a known bug; to accept it, list it under known_bugs", entry.Name)
				}
				profile = profile.With(entry.Profile)
			}
		}
	})
	if !read {
		r.FailAt(1, "the file is empty; a profile with no entry is `version: %d`", notation.FileVersion)
	}
	if r.Err() != nil {
		return model.Profile{}, r.Err()
	}
	return profile, nil
}

// Marshal returns a profile as YAML, with a sentence on each entry.
func Marshal(profile model.Profile) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# How this supervisor differs from OTP. Strike out what it should not do.\nversion: %d\n", notation.FileVersion)
	kind := ""
	for _, entry := range profile.Entries() {
		if entry.Kind() != kind {
			kind = entry.Kind()
			fmt.Fprintf(&out, "%ss:\n", strings.ReplaceAll(kind, " ", "_"))
		}
		fmt.Fprintf(&out, "  - %s # %s\n", entry.Name, entry.Summary)
	}
	return out.Bytes()
}
