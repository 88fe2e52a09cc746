// Package notation holds what scenario, trace and profile files spell alike: versions, limits, specs, flags and reasons.
package notation

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/spelling"
)

// LookUp finds a key of a map whose shape is not yet known.
func LookUp(v *document.Value, key string) *document.Value {
	for i := 0; v.Kind == document.Map && i < len(v.Items); i += 2 {
		if spelling.Index([]string{key}, v.Items[i].Text) == 0 {
			return v.Items[i+1]
		}
	}
	return nil
}

// CheckVersion comes before all else, because a newer file would fail on some new key in a more puzzling way.
func CheckVersion(r *document.Reader, doc *document.Value) {
	v := LookUp(doc, "version")
	switch version := r.Count(v, "version"); {
	case v == nil:
	case version > FileVersion:
		r.FailAt(int(v.Line), "version %d is newer than this program reads, which is version %d; upgrade supsim", version, FileVersion)
	case version < 1:
		r.Fail(v, "there is no version 0; write version %d", FileVersion)
	}
}

// SplitPath returns the path of the parent, which is empty for the root, and the last id.
func SplitPath(path string) (parent, id string) {
	i := strings.LastIndexByte(path, '/')
	return path[:max(i, 0)], path[i+1:]
}

// MissingFile says that there is nothing at path, and names the nearest that there is.
func MissingFile(path string) error {
	cause := "no such file or folder"
	entries, _ := os.ReadDir(filepath.Dir(path)) // without them there is merely no hint
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	if name, ok := spelling.Nearest(names, filepath.Base(path)); ok && name != filepath.Base(path) {
		cause += "; did you mean " + spelling.Quote(name) + "?"
	}
	return &document.Error{File: path, Cause: cause}
}

// ReadEntry reads the name of a limit or deviation.
func ReadEntry(r *document.Reader, name *document.Value) model.Entry {
	entries := model.Entries()
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name
	}
	return entries[r.Word(name, "a limit or deviation", names)]
}
