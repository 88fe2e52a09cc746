// Package simgo is the runtime of Go code that has been rewritten for the simulator. It stands in for goroutines,
// channel operations, locks, atomics, timers, contexts, random numbers and the order of maps.
//
// Package build does the rewriting. Most names here are exported only so that rewritten packages can import them:
// those are no API, and change with the rewriter. A rewritten program calls [Run] once for each run.
//
// One goroutine runs at a time, so nothing here needs a lock, and a process holds one simulation. Outside of [Run],
// as while packages are initialized, the same scheduler makes its default choices.
package simgo

import (
	"runtime"
	"time"

	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sim/internal/scheduling"
)

// Ending is how a run ended.
type Ending uint8

// The endings.
const (
	Returned   Ending = iota
	Panicked          // a goroutine would have ended the program
	Spun              // goroutines kept running with no progress
	Deadlocked        // no goroutine can go on, and no timer is set
	Refused           // a goroutine was about to do what cannot be simulated
)

// Outcome is what came of a run. It is valid until the next.
type Outcome struct {
	Ending     Ending
	What       string      // the panic, or what was refused
	Goroutines []Goroutine // the one that ended the run; in a deadlock, all
	Choices    []int
	Holds      []Hold // of a directed run
	Steps      int
	// Tainted, unless it is empty, says what the run has changed that cannot be undone. No further run should use the process.
	Tainted string
}

// Options are the settings of a run.
type Options struct {
	Choices sim.Handover
	// Progress, if set, counts what the run has done. Goroutines spin if neither it nor the clock moves.
	Progress func() int
	// Ending is called when the run is over, before its goroutines are unwound.
	Ending func()
	// Chosen, if set, is told each choice at once, for a process that may not live to return them.
	Chosen func(int)
	// Direction, if set, makes main the director of the run. See [Await].
	Direction *Direction
}

// run is the state that every run begins afresh.
type run struct {
	Options
	active  bool
	ending  bool // its goroutines are being unwound
	outcome Outcome
	chance  chance
	directing

	spawned      int
	instants     int64
	steps        int // since the last progress
	nextCheck    int // the step at which Progress is next called
	lastProgress int
	skips        int // of the clock, since the goroutines were last at rest
}

// Run runs main as a goroutine until it returns. It then unwinds the goroutines that are left,
// and gives package-level variables their old values back.
func Run(options Options, main func()) Outcome {
	Settle()
	began := s.now
	for _, t := range s.tasks {
		t.preexisting = true
	}
	s.timers.Each(func(t *timer) { t.preexisting = true })
	s.run = run{Options: options, active: true}
	saveMachine()
	s.chooser.begin(options.Choices)
	s.chooser.record(options.Chosen)
	s.streak, s.loops = 0, 0
	publish(&globalsCopied)
	spawn(func() {
		main()
		conclude(Outcome{})
	})
	if options.Direction != nil {
		s.director = s.ready[0]
		s.director.steady = true
		beginHolding(options.Direction)
	}
	block("for a run")
	if options.Ending != nil {
		options.Ending()
	}

	unwind()
	restoreGlobals()
	restoreMachine()
	// This comes second, as a timer in a variable has just been given its old place in the heap back.
	s.timers.Retain(func(t *timer) bool { return t != nil && t.preexisting })
	forgetTimers()
	clear(identities.ofRun)
	outcome := s.outcome
	outcome.Choices, outcome.Holds, outcome.Steps = s.chooser.made, s.holds, s.allSteps
	s.run, s.now = run{}, began
	s.chooser.begin(sim.Handover{})
	return outcome
}

// Return ends the run as if its main function had returned. It does not return itself.
func Return() { end(Outcome{}) }

// end ends the run, and does not return.
func end(outcome Outcome) {
	conclude(outcome)
	switchTo(&s.main)
}

func conclude(outcome Outcome) {
	if !s.active {
		crash(outcome)
	}
	if s.ending {
		runtime.Goexit()
	}
	outcome.Tainted = s.outcome.Tainted
	s.outcome, s.ending = outcome, true
}

// unwind ends the run's goroutines by runtime.Goexit. Their deferred calls run as far as they can without waiting.
func unwind() {
	for _, t := range s.tasks {
		if !t.preexisting {
			t.stopWaiting()
		}
	}
	for i := len(s.tasks) - 1; i >= 0; i-- {
		if t := s.tasks[i]; !t.preexisting && t.coroutine == nil {
			t.retire()
		} else if !t.preexisting {
			s.running, s.steps, s.nextCheck = t, 0, 0
			resume(t)
		}
	}
	s.running, s.ready, s.settling = &s.main, s.ready[:0], s.settling[:0]
}

// taint notes a change that outlasts the run.
func taint(what string) {
	if s.active && s.outcome.Tainted == "" {
		s.outcome.Tainted = what
	}
}

// Settle waits until no other goroutine can go on unless time passes.
func Settle() {
	s.settling = append(s.settling, s.running)
	block("for the others to block")
}

// Drain lets time pass until the run has no other goroutine, or those that it has show no sign of ending.
func Drain() {
	const maxTimers = 10_000
	for i := 0; ; i++ {
		if Settle(); i == maxTimers || s.timers.Next() == scheduling.Never || NumGoroutine() == 1 {
			return
		}
		Sleep(max(s.timers.Next()-s.now, time.Nanosecond))
	}
}

// Instants counts the times that the clock has moved in this run.
func Instants() int64 { return s.instants }

var rewritten = map[string]bool{}

// Package declares that a package has been rewritten.
func Package(path string) bool {
	rewritten[path] = true
	return true
}

// Rewritten reports whether this program has been rewritten.
func Rewritten() bool { return len(rewritten) > 0 }
