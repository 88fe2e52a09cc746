// Package recorder holds what every player of a plan must decide alike: what a step and a script mean, when the
// tree is quiet, how long it may stay silent, and when a run is cut off. A player tells it what happens, and it
// writes the trace. It never blocks and has no lock: waiting, and the order of its calls, are the player's part.
package recorder

import (
	"cmp"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Recorder records one run at a time. Reset begins each, and reuses the memory of the last.
type Recorder struct {
	// Events is the trace so far.
	Events []model.Event

	places      placeTable
	processes   []*Process // in the order of their numbers
	calls       []*Call    // the same
	working     []*Process // those that are starting, stopping or timing, and some that no longer are
	waiting     []*Call    // those without a reply, and some with one
	supervisors []*Process // those that live, and some that no longer do
	delayed     []*Place   // those with a failed process, and some that no longer have one
	nodes       []*faults.Node

	run
}

// run is the state that every run begins afresh.
type run struct {
	plan       faults.Plan
	now        func() time.Duration
	finalStop  faults.Step
	reloads    bool          // the plan has one, which may give a child a back-off even after it has failed
	groupDelay time.Duration // the delays of children that have started again, which their groups may still wait out
	over       bool
	dropped    model.Event // stands for an event that came too late

	batch      int // counts the calls of Begin
	starts     int // in this batch
	maxStarts  int // for this batch
	restarting bool

	scriptedUntil time.Duration // the end of the last wait or outage
}

// Reset begins a run of plan. The function now gives the time since then.
func (r *Recorder) Reset(plan faults.Plan, now func() time.Duration) {
	clear(r.Events) // log expects zeroed events, and the garbage collector would keep following old pointers
	r.Events, r.processes, r.calls = r.Events[:0], r.processes[:0], r.calls[:0]
	r.working, r.waiting, r.supervisors, r.delayed = r.working[:0], r.waiting[:0], r.supervisors[:0], r.delayed[:0]
	r.nodes = append(r.nodes[:0], plan.Tree)
	r.places.reset()
	plan.MaxStarts = cmp.Or(plan.MaxStarts, faults.DefaultMaxStarts)
	r.run = run{plan: plan, now: now, maxStarts: plan.MaxStarts, finalStop: FinalStop(plan)}
	for i := range plan.Steps {
		step := &plan.Steps[i]
		if r.reloads = r.reloads || step.Do == faults.DoReload; step.AtBoot {
			r.beginOutage(step, 0)
		}
	}
}

// log adds an event for the caller to fill in, before it logs another.
func (r *Recorder) log(kind model.Kind, proc model.Proc) *model.Event {
	if r.over {
		return &r.dropped
	}
	now, n := r.now(), len(r.Events)
	if n == cap(r.Events) {
		r.Events = slices.Grow(r.Events, n+1)
	}
	r.Events = r.Events[:n+1]
	e := &r.Events[n]
	e.At, e.Kind, e.Proc = now, kind, proc
	return e
}

// Quiet records a quiet point.
func (r *Recorder) Quiet() { r.log(model.Quiet, 0) }

// End ends the trace. Nothing is added to it afterwards.
func (r *Recorder) End(ending model.Ending, why model.Reason) {
	e := r.log(model.Ended, 0)
	e.Ending, e.Reason, r.over = ending, why, true
}

// Over reports whether the trace has ended.
func (r *Recorder) Over() bool { return r.over }
