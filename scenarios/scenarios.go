// Package scenarios reads, writes, lints and imports supervision trees.
//
// [Load] reads scenario files and [Save] writes them; [LoadTrace] and [SaveTrace] do so for traces.
// [Validate] checks a plan that was built in code, [Outline] turns a trace into the lines that a scenario
// expects, [Lint] warns of risky trees, and [Import] reads a tree from compiled Erlang or Elixir code.
// The formats are described in docs/scenarios.md and docs/traces.md.
//
// Importing this package adds rapid's flags (-rapid.checks and the others) to [flag.CommandLine]. A [Scenario] holds
// a [faults.Plan], and package faults returns rapid's generators, so it must import rapid. A program that parses
// a [flag.FlagSet] of its own does not see them, and package sup imports neither.
package scenarios

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/property"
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
