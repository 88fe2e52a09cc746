package scenarios

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/spelling"
)

var extensions = []string{".yaml", ".yml", ".json", ".jsonl", ".ndjson"}

// Load reads the scenarios in files and folders, in order. A folder stands for the YAML and JSON files in and
// below it, hidden ones aside. A scenario without a name is named after its file.
//
// Every scenario that it returns is valid. An error names the file, the line, the cause and, where it can, the fix.
func Load(paths ...string) ([]Scenario, error) {
	var all []Scenario
	for _, path := range paths {
		files, err := scenarioFiles(path)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			found, err := loadFile(file)
			if err != nil {
				return nil, err
			}
			all = append(all, found...)
		}
	}
	return all, nil
}

func loadFile(file string) ([]Scenario, error) {
	r := document.Reader{File: file}
	data := r.ReadFile(maxScenarioBytes)
	if r.Err() != nil {
		return nil, r.Err()
	}
	found, err := Parse(file, data)
	stem := strings.ToValidUTF8(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)), "?")
	for i := range found {
		switch {
		case found[i].Name != "":
		case len(found) == 1:
			found[i].Name = stem
		default:
			found[i].Name = stem + "-" + strconv.Itoa(i+1)
		}
	}
	return found, err
}

func scenarioFiles(path string) ([]string, error) {
	info, err := os.Stat(path)
	if os.IsNotExist(err) {
		return nil, missingFile(path)
	}
	if err != nil || !info.IsDir() {
		return []string{path}, nil // reading it says what is wrong
	}
	var files []string
	root := path + string(filepath.Separator) // so that a link to a folder is entered
	err = filepath.WalkDir(root, func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return &document.Error{File: file, Cause: "cannot read the folder"}
		case file == root:
		case strings.HasPrefix(entry.Name(), ".") && entry.IsDir():
			return fs.SkipDir
		case strings.HasPrefix(entry.Name(), "."), entry.IsDir():
		case slices.Contains(extensions, strings.ToLower(filepath.Ext(file))):
			if info, err := os.Stat(file); err == nil && !info.Mode().IsRegular() {
				return &document.Error{File: file, Cause: "not a regular file"} // opening a pipe could wait forever
			}
			files = append(files, file)
		}
		return nil
	})
	if err == nil && len(files) == 0 {
		err = &document.Error{File: path, Cause: "the folder has no scenario: no file ends in " + spelling.Choice(extensions)}
	}
	return files, err
}

func missingFile(path string) error {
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
