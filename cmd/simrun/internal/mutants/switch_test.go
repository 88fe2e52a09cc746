package mutants

import (
	"fmt"
	"path"
	"strings"
)

// mutantVariable chooses the mutant, counted from 1, of a simrun that is built from withSwitches.
const mutantVariable = "SUPSIM_MUTANT"

const switchSource = `package %s

import ("os"; "strconv")

var activeMutant, _ = strconv.Atoi(os.Getenv(%q))
`

// memoryGuardSource ends a mutant that allocates in an endless loop, before it takes the machine's memory.
const memoryGuardSource = `package main

import ("runtime/metrics"; "time")

func init() {
	go func() {
		heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		for range time.Tick(50 * time.Millisecond) {
			if metrics.Read(heap); heap[0].Value.Uint64() > 1<<30 {
				panic("the mutant holds over 1 GiB")
			}
		}
	}()
}
`

// withSwitches returns sources that hold all the edits, so that one build serves them all.
// Each function begins with a switch that runs an edited copy of its body in place of its own.
func withSwitches(core []*source, edits []edit) map[string]string {
	cases := map[function]string{}
	for i, e := range edits {
		cases[e.function] += fmt.Sprintf("case %d:\n%s\n", i+1, e.editedCall())
	}
	sources := map[string]string{"cmd/simrun/memory_guard.go": memoryGuardSource}
	for _, s := range core {
		var text strings.Builder
		copied := 0
		for _, f := range functionsOf(s) {
			if cases[f] != "" {
				inside := f.spanOf(f.Body).start + 1
				text.WriteString(s.text[copied:inside] + "\nswitch activeMutant {\n" + cases[f] + "}\n")
				copied = inside
			}
		}
		sources["sup/"+s.name] = text.String() + s.text[copied:]
		sources[path.Join("sup", path.Dir(s.name), "active_mutant.go")] = fmt.Sprintf(switchSource, s.syntax.Name.Name, mutantVariable)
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
