package scenarios

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

var extensions = []string{".yaml", ".yml", ".json", ".jsonl", ".ndjson"}

// Load reads the scenarios in files and folders, in order. A folder stands for the YAML and JSON files in and
// below it, hidden ones aside. A scenario without a name is named after its file.
//
// Every scenario that it returns is valid. An error has a line for each mistake, which names the file, the line,
// the cause and, where it can, the fix.
func Load(paths ...string) ([]Scenario, error) {
	list, _, err := LoadWithWarnings(paths...)
	return list, err
}

// LoadWithWarnings is like [Load], and also names each key that has no effect, or not the one that it seems to have.
func LoadWithWarnings(paths ...string) (all []Scenario, warnings []string, err error) {
	var problems []error
	for _, path := range paths {
		files, err := scenarioFiles(path)
		if err != nil {
			problems = append(problems, err)
			continue
		}
		for _, file := range files {
			found, more, err := loadFile(file)
			if all, warnings = append(all, found...), append(warnings, more...); err != nil {
				problems = append(problems, err)
			}
		}
	}
	if len(problems) > 0 {
		return nil, nil, errors.Join(problems[:min(len(problems), document.MaxErrors)]...)
	}
	return all, warnings, nil
}

func loadFile(file string) ([]Scenario, []string, error) {
	text, err := document.ReadFile(file, maxScenarioBytes)
	if err != nil {
		return nil, nil, err
	}
	found, warnings, err := parse(file, text)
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
	return found, warnings, err
}

func scenarioFiles(path string) ([]string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil // reading it says what is wrong
	}
	var files []string
	root := path + string(filepath.Separator) // so that a link to a folder is entered
	err := filepath.WalkDir(root, func(file string, entry fs.DirEntry, err error) error {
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
