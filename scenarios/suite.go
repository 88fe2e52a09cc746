package scenarios

import (
	"embed"
	"io/fs"
	"slices"
	"strings"
)

//go:embed suite/*.yaml
var suiteFiles embed.FS

// Suite returns the built-in scenarios, sorted by name. Each Expect is the outline that Erlang/OTP gives.
// The caller may change what it gets.
func Suite() []Scenario {
	files, _ := fs.Glob(suiteFiles, "suite/*") // the pattern is valid
	var suite []Scenario
	for _, file := range files {
		data, _ := suiteFiles.ReadFile(file) // Parse refuses an empty file
		found, err := Parse(file, data)
		if err != nil {
			panic("scenarios: the built-in suite is damaged: " + err.Error())
		}
		for _, s := range found {
			s.File, s.Line = "", 0 // the user has no such file
			suite = append(suite, s)
		}
	}
	slices.SortFunc(suite, func(a, b Scenario) int { return strings.Compare(a.Name, b.Name) })
	return suite
}
