package scenarios

import (
	"embed"
	"slices"
	"strings"
)

//go:embed suite/*.yaml
var suiteFiles embed.FS

// Suite returns the built-in scenarios, sorted by name. Each Expect is the outline that Erlang/OTP gives.
// The caller may change what it gets.
func Suite() []Scenario {
	entries, err := suiteFiles.ReadDir("suite")
	mustBeBuiltIn(err)
	var suite []Scenario
	for _, entry := range entries {
		file := "suite/" + entry.Name()
		data, err := suiteFiles.ReadFile(file)
		mustBeBuiltIn(err)
		found, err := Parse(file, data)
		mustBeBuiltIn(err)
		for _, s := range found {
			s.File, s.Line = "", 0 // the user has no such file
			suite = append(suite, s)
		}
	}
	slices.SortFunc(suite, func(a, b Scenario) int { return strings.Compare(a.Name, b.Name) })
	return suite
}

func mustBeBuiltIn(err error) {
	if err != nil {
		panic("scenarios: the built-in suite is damaged: " + err.Error())
	}
}
