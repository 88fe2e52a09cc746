// Package scenarios holds the scenario type, its files, the files of traces, and the built-in suite.
//
// [Load] reads scenario files and [Save] writes them; [LoadTrace] and [SaveTrace] do so for traces.
// [Validate] checks a plan that was built in code, [Outline] turns a trace into the lines that a scenario
// expects, and [Lint] warns of risky trees. The formats are described in docs/scenarios.md and docs/traces.md.
package scenarios

import "github.com/supsim/supsim/faults"

// Scenario is a tree, a script for each child, and steps. After the last step the root is stopped.
type Scenario struct {
	Name string
	faults.Plan
	Expect  []string // the outline that every schedule must give, or nil
	Failure *Failure // set in a saved failure

	// File and Line tell where the scenario was read from. They are not saved.
	File string
	Line int
}

// Failure is what a saved failure adds to its scenario.
type Failure struct {
	Impl     string // the implementation that failed
	Rule     string
	Seed     uint64 // the run that found it, before shrinking
	Schedule []int  // the scheduler's choices; empty on a real clock
	Digest   string // of the failing trace, so that a replay can tell whether the schedule still fits
}
