// Package scenarios holds the scenario type, its files, the files of traces, and the built-in suite.
//
// [Load] reads scenario files and [Save] writes them; [LoadTrace] and [SaveTrace] do so for traces.
// [Validate] checks a plan that was built in code, [Outline] turns a trace into the lines that a scenario
// expects, and [Lint] warns of risky trees. The formats are described in docs/scenarios.md and docs/traces.md.
//
// Importing this package adds rapid's flags (-rapid.checks and the others) to [flag.CommandLine]. A [Scenario] holds
// a [faults.Plan], and package faults returns rapid's generators, so it must import rapid. A program that parses
// a [flag.FlagSet] of its own does not see them, and package sup imports neither.
package scenarios

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/scenarios/internal/scenariofile"
	"github.com/supsim/supsim/scenarios/internal/validate"
	"github.com/supsim/supsim/scenarios/textfile"
)

// Scenario is a tree, a script for each child, and steps. After the last step the root is stopped.
type Scenario struct {
	Name string
	faults.Plan
	Expect  []string // the outline that every schedule must give, or nil
	Failure *Failure // set in a saved failure

	// File and Line tell where the scenario was read from. They are not saved.
	File string
	Line int

	Properties []Property // what is claimed of the tree; one with a Check is not saved
}

// Property is a claim about a tree. Package suptest makes them in Go.
type Property = property.Property

// Failure is what a saved failure adds to its scenario.
type Failure struct {
	Impl     string // the implementation that failed
	Rule     string
	Seed     uint64 // the run that found it, before shrinking
	Schedule []int  // the scheduler's choices; empty on a real clock
	Digest   string // of the failing trace, so that a replay can tell whether the schedule still fits
}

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
func LoadWithWarnings(paths ...string) (list []Scenario, warnings []string, err error) {
	entries, warnings, err := scenariofile.Load(paths)
	return fromEntries(entries), warnings, err
}

// Parse is like [Load] for the content of one file, but leaves a missing name empty. It returns at least one scenario,
// or an error.
func Parse(file string, data []byte) ([]Scenario, error) {
	entries, _, err := scenariofile.Parse(file, data)
	return fromEntries(entries), err
}

func fromEntries(entries []scenariofile.Entry) (list []Scenario) {
	for _, e := range entries {
		list = append(list, Scenario{e.Name, e.Plan, e.Expect, (*Failure)(e.Failure), e.File, e.Line, e.Properties})
	}
	return list
}

// Save writes a scenario to a file as [Marshal] does, and makes the folder if need be.
// The file is replaced as a whole or not at all.
func Save(path string, s Scenario) error { return textfile.Write(path, Marshal(s)) }

// Marshal returns a scenario as YAML, with a line for each worker and step and without the defaults.
// If the plan is valid and the text within the limits of a file, [Parse] gives the scenario back.
// The text holds no control characters but line ends.
func Marshal(s Scenario) []byte {
	return scenariofile.Marshal(scenariofile.Entry{
		Name: s.Name, Plan: s.Plan, Properties: s.Properties, Expect: s.Expect, Failure: (*scenariofile.Failure)(s.Failure),
	})
}

// Validate reports why a plan cannot be played or saved: a path that can name no process, a step or script that
// does not suit its process, a value out of range, or a size past the limits.
//
// A tree that the spec forbids, such as one with duplicate ids, is valid here: it must refuse to start.
// Fields that have no meaning, such as a worker's flags or the id in a reload's spec, are neither checked nor saved.
func Validate(plan faults.Plan) error {
	if problems := validate.Plan(plan, 1); len(problems) > 0 {
		return problems[0]
	}
	return nil
}
