// Package scenarios holds the scenario type, its files, the files of traces, and the built-in suite.
package scenarios

import "github.com/supsim/supsim/faults"

// Scenario is a tree, a script for each child, and steps. After the last step the root is stopped.
type Scenario struct {
	Name string
	faults.Plan
	Expect  []string // the outline that every schedule must give, or nil
	Failure *Failure // set in a saved failure
}

// Failure is what a saved failure adds to its scenario.
type Failure struct {
	Impl     string // the implementation that failed
	Rule     string
	Seed     uint64 // the run that found it, before shrinking
	Schedule []int  // the scheduler's choices; empty on a real clock
	Digest   string // of the failing trace, so that a replay can tell whether the schedule still fits
}
