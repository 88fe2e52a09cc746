package world

import (
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
)

// timeout says when to give up waiting while timers keep firing: once both of its limits are reached.
type timeout struct {
	time     time.Duration
	instants int
}

var (
	deadlockTimeout = timeout{time.Hour, 10_000}
	leakTimeout     = timeout{time.Minute, 10_000}
)

// direct is the main goroutine of a run, and takes it through its phases.
func (r *Run) direct() {
	r.captureLog()
	steps := r.newSteps()
	simgo.Go(func() {
		defer func() {
			r.bodyEnded = true
			r.declared.Publish()
			simgo.Interrupt()
		}()
		r.Body(r)
	})
	if step, ok := steps.abortBoot(); ok {
		if step.Moment = r.await(step.Moment, step.within); !r.bodyEnded {
			r.play(step.Step)
		}
	}
	r.mustEnd(func() bool { return r.bodyEnded }, "the body never returns, so no fault is played and no stop comes; start a service with a go statement")
	if r.declared.Acquire(); r.bootFailed {
		return // a program would exit here
	}
	for !r.stopping && !r.rootEnded {
		step := steps.next()
		r.awaitsStep = true
		if step.Moment = r.await(step.Moment, step.within); !r.rootEnded {
			r.awaitsStep = false
			r.play(step.Step)
		}
	}
	r.closeScript()
	r.stop()
	r.finish()
}

// closeScript is for a run that has ended before its next step. A replay must wait at least as long.
func (r *Run) closeScript() {
	if r.awaitsStep {
		r.awaitsStep = false
		later := simgo.Moment{At: simgo.Elapsed().Truncate(time.Millisecond) + time.Millisecond}
		r.result.Script.Steps = append(r.result.Script.Steps, inspection.Step{Moment: later, Do: inspection.Stop})
	}
}

// await is [simgo.Await], and ends a run that has failed.
func (r *Run) await(m simgo.Moment, steps int) simgo.Moment {
	if !r.failed() {
		m = simgo.Await(m, steps)
	}
	if r.failed() {
		simgo.Return()
	}
	return m
}

// until lets time pass until done, and reports whether that came.
func (r *Run) until(done func() bool, limit timeout) bool {
	const mostInstants = 1_000_000
	began := simgo.Elapsed()
	for at, instants := began, 0; !done(); instants++ {
		if at == simgo.Never || instants == mostInstants || instants > limit.instants && at-began > limit.time {
			return false
		}
		if r.await(simgo.Moment{At: at}, 0).Step == 0 {
			at = simgo.NextEvent()
		} else {
			at = simgo.Elapsed()
		}
	}
	return true
}

// never lets time pass, and reports whether done stays false. If timers fire so fast that the wait ends within a virtual
// minute, a deadlock cannot be told from a long sleep, so the search ends with an error.
func (r *Run) never(done func() bool, limit timeout) bool {
	began := simgo.Elapsed()
	if r.until(done, limit) {
		return false
	}
	if waited := simgo.NextEvent() - began; waited <= time.Minute {
		r.refuse("timers fired a million times in %v, which is too short to tell whether these goroutines end; stop the fast ticker, or slow it down\n%s",
			waited, strings.Join(host.Leak(simgo.Others()).Lines, "\n"))
	}
	return true
}

// settle returns when nothing can run, and no goroutine is held.
func (r *Run) settle() {
	for at := simgo.Elapsed(); r.await(simgo.Moment{At: at}, 0).Step != 0 || simgo.Holding(); {
		if at = simgo.Elapsed(); simgo.Holding() {
			at = simgo.NextEvent()
		}
	}
}

// mustEnd waits until done. If that never comes, the run ends in a deadlock.
func (r *Run) mustEnd(done func() bool, what string) {
	if r.never(done, deadlockTimeout) {
		seen := host.Deadlock(append(simgo.Others(), r.checksUnderWay()...))
		seen.Lines = slices.Insert(seen.Lines, 0, what)
		r.cutShortBy(inspection.RuleDeadlock, seen)
		simgo.Return()
	}
}

// calm ends every fault, and waits for what must come true eventually.
func (r *Run) calm() {
	simgo.PauseStalls(true)
	defer simgo.PauseStalls(false)
	r.endFaults()
	if r.settle(); !r.result.Script.Unwatched {
		r.awaitEventually()
	}
}

func (r *Run) stop() {
	r.stopping = true
	simgo.Go(func() {
		r.stopTrees()
		// The context ends last, as a tree may need a fake that watches it.
		if r.stopped = true; r.cancel != nil {
			r.cancel()
		}
	})
	// A stop may wait for as long as a fault lasts, but no fault lasts for ever.
	r.until(func() bool { return r.stopped }, timeout{time: time.Minute})
	r.settle()
	r.endFaults()
	r.mustEnd(func() bool { return r.stopped }, "the stop never returns")
}

// finish asks what must hold after the stop, and looks for goroutines that are left.
func (r *Run) finish() {
	allEnded := func() bool { return simgo.NumGoroutine() == 0 }
	acceptsLeaks := slices.Contains(r.Waived, inspection.RuleLeak)
	switch {
	case r.ctx == nil:
		r.until(func() bool { return r.acting == 0 }, leakTimeout)
	case acceptsLeaks:
		r.until(allEnded, timeout{instants: 1000})
	default:
		r.until(allEnded, leakTimeout) // nothing else tells when the code that watches the context has stopped
	}
	r.settle()
	r.askFinally()
	r.mustEnd(func() bool { return r.acting == 0 }, "an action never returns")
	if acceptsLeaks && !allEnded() || r.never(allEnded, leakTimeout) {
		r.abort(inspection.RuleLeak, host.Leak(simgo.Others()))
	}
	r.settle()
	r.result.Modelled = true
}
