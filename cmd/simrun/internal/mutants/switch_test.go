package mutants

import (
	"fmt"
	"strings"
)

// mutantVariable chooses the mutant, counted from 1, of a program that is built from withSwitches.
const mutantVariable = "SUPSIM_MUTANT"

const switchSource = `package sup

import ("os"; "strconv")

var activeMutant, _ = strconv.Atoi(os.Getenv("` + mutantVariable + `"))
`

// withSwitches returns sources that hold all the edits, so that one build serves them all.
// Each function begins with a switch that runs an edited copy of its body in place of its own.
func withSwitches(files []*source, edits []edit) map[string]string {
	cases := map[function]string{}
	for i, e := range edits {
		cases[e.function] += fmt.Sprintf("case %d:\n%s\n", i+1, e.editedCall())
	}
	sources := map[string]string{"active_mutant.go": switchSource}
	for _, s := range files {
		var text strings.Builder
		copied := 0
		for _, f := range functionsOf(s) {
			if cases[f] != "" {
				inside := f.spanOf(f.Body).start + 1
				text.WriteString(s.text[copied:inside] + "\nswitch activeMutant {\n" + cases[f] + "}\n")
				copied = inside
			}
		}
		sources[s.name] = text.String() + s.text[copied:]
	}
	return sources
}

// editedCall returns statements that run the edited body and return. As a function of its own, it keeps the meaning
// of named results and of defer.
func (e edit) editedCall() string {
	f := e.function
	body := e.applyTo(f.spanOf(f.Body))
	if f.Type.Results == nil {
		return "func() " + body + "()\nreturn"
	}
	return "return func() " + f.spanOf(f.Type.Results).String() + " " + body + "()"
}
