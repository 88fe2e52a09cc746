package suptest

import (
	"context"
	"fmt"
	"time"

	"github.com/supsim/supsim/scenarios/internal/world"
	"github.com/supsim/supsim/sup"
)

// World is one run of [Simulate]. Its methods may be called from any goroutine of that run.
//
// A run has five phases: the body; faults and actions; the calm, in which every fault is off; the stop; and
// the checks of [World.Finally]. In many runs the stop comes in the midst of the faults, with no calm.
type World struct{ run *world.Run }

// Supervise starts a real tree, and returns when it is up. The run stops it, and judges it.
// The tree's reports go into the timeline, and to no logger unless an option names one.
//
// In a few runs the stop comes while the tree starts. Supervise then does not return, as a program would exit.
func (w *World) Supervise(spec sup.Spec, options ...sup.Option) sup.Supervisor {
	return w.run.Supervise(spec, options...)
}

// Context is cancelled at the stop, after any tree has stopped. It is for code that runs under no tree, as in `go serve(w.Context())`.
func (w *World) Context() context.Context { return w.run.Context() }

// Inject lets the search play faults on the tree. A crash cancels the worker's context, and whatever the worker
// then returns counts as a crash. A supervisor is killed. During an outage, the child fails without being run.
// An outage with AtBoot must be injected before [World.Supervise].
func (w *World) Inject(faults ...Fault) {
	for _, fault := range faults {
		w.run.Inject(fault)
	}
}

// Fault lets the search switch a fault of your own on and off, such as that of a fake. It begins off.
func (w *World) Fault(name string, set func(on bool)) { w.run.Fault(name, set) }

// Action lets the search call f before the stop: mostly a few times, and at most 256. Each call has a goroutine
// of its own, so it may overlap with others, and with the stop. It must return.
func (w *World) Action(name string, f func()) { w.run.Action(name, f) }

// Always fails the run if check returns an error. It is asked whenever no goroutine can run, up to the run's end.
// Like any check, it may lock or wait, and no other goroutine runs unless it does.
func (w *World) Always(name string, check func() error) { w.run.Always(name, check) }

// Eventually fails the run unless check returns nil within so long of the calm's start.
// It is not asked once the root has given up.
func (w *World) Eventually(name string, within time.Duration, check func() error) {
	w.run.Eventually(name, within, check)
}

// Finally fails the run if check returns an error after the stop, once the actions have returned.
func (w *World) Finally(name string, check func() error) { w.run.Finally(name, check) }

// Int draws a number from least to most. In a failure, it shrinks toward least.
func (w *World) Int(name string, least, most int) int { return w.run.Int(name, least, most) }

// Logf adds a line to the run's timeline. So do package log and the default logger of package slog.
func (w *World) Logf(format string, args ...any) { w.run.Log(fmt.Sprintf(format, args...)) }

// Errorf fails the run, and returns.
func (w *World) Errorf(format string, args ...any) { w.run.Error(fmt.Sprintf(format, args...)) }

// Fatalf fails the run, and ends it.
func (w *World) Fatalf(format string, args ...any) { w.run.Fatal(fmt.Sprintf(format, args...)) }

// FailNow fails the run, and ends it. With Errorf, it is what libraries of assertions need.
func (w *World) FailNow() { w.run.Fatal("FailNow was called") }
