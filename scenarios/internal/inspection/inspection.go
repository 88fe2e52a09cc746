// Package inspection is what a hosted Go library tells the harness beyond its traces.
package inspection

import (
	"context"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Inspector is a player that sees the goroutines of a supervisor, which no trace shows.
type Inspector interface {
	// Inspection is of the latest Play.
	Inspection() Report
}

// Report is what an [Inspector] saw of one run.
type Report struct {
	Trouble Trouble
	Place   string   // of the trouble, which tells one from another
	Lines   []string // what happened, for people

	Simulation *Simulation // of a [Simulator]
}

// Trouble is what can go wrong with goroutines.
type Trouble uint8

// The troubles. A panic or a spin cuts the trace off.
const (
	NoTrouble Trouble = iota
	Panic             // the program would have ended
	Spin              // goroutines keep running while nothing happens and no time passes
	Deadlock          // the tree is stuck, which its scripts may explain
	Leak              // goroutines have outlived the tree
	Race              // the race detector has made a report
)

// The rules that troubles break. They are asked only of Go code in processes of its own.
const (
	RulePanic = "panic"
	RuleSpin  = "spin"
	RuleLeak  = "goroutine-leak"
	RuleRace  = "data-race"
)

// Confirmer is a scheduled implementation whose runs could depend on more than their choices.
type Confirmer interface {
	// Confirm plays a run of a plan, or else a simulation, again, apart from all others. If the trace differs, the error names the likely causes.
	Confirm(ctx context.Context, plan faults.Plan, simulation *Simulation, schedule []int, trace *model.Trace) error
}
