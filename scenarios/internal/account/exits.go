package account

import (
	"errors"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
)

// failure has the fields of a [sup.StopError], and of a [sup.SignificantError].
type failure = sup.StopError

// listed is how many errors the manual says are joined. The rest are only counted.
const listed = 100

func (p *process) failureOf(below *process) failure {
	return failure{Supervisor: p.path, Child: below.child.name(p.specOf(below.child).ID), Err: below.Exit}
}

// stopCall is a call to stop that a supervisor has received.
type stopCall struct {
	*Result
	from int // the stop failures before this one may have come before the call
}

// checkExit judges the error that a supervisor has ended with. For the root, Wait passes that on.
func (a *audit) checkExit(s *process) {
	if s.parent == nil && !tellsItsFields(s.Exit) {
		a.fail("exit", "%s ended with %s, which leaves out the child or the cause", s, quote(s.Exit))
	}
	if !s.started {
		a.checkFailedStart(s)
		return
	}
	_, intensity := exactly[*sup.IntensityError](s.Exit)
	crashes := joined[*sup.SignificantError](s.Exit)
	decided := !s.raced() && s.shutDown != nil
	switch {
	case (intensity || s.gaveUp != nil) && !same(s.Exit, s.gaveUp):
		a.fail("exit", "%s ended with %s, but the give-up that it reported was %s", s, quote(s.Exit), quote(s.gaveUp))
	case decided && intensity && s.shutDown.Restarts == 0:
		a.fail("exit", "%s ended with %s, but it was within its intensity", s, quote(s.Exit))
	case decided && !intensity && s.shutDown.Restarts > 0:
		a.fail("exit", "%s ended with %s, but it gave up, at %d restarts", s, quote(s.Exit), s.shutDown.Restarts)
	case intensity:
	case decided && !s.shutDown.Automatic && len(crashes) > 0:
		a.fail("exit", "%s ended with %s, but it was asked to stop", s, quote(s.Exit))
	case decided && s.shutDown.Automatic || len(crashes) > 0:
		a.checkCrashes(s, crashes)
	}
	if escalated(s.Exit) && crashed(s.Exit) {
		a.fail("exit", "%s ended with %s, which does not match ErrShutdown", s, quote(s.Exit))
	}
	for _, stop := range s.stops {
		if stop.Returned && !same(stop.Err, sup.ErrNotRunning) {
			a.checkStopErrors(s, stop)
		}
	}
}

func (a *audit) checkCrashes(s *process, got []*sup.SignificantError) {
	want := s.crashes[:min(len(s.crashes), listed)]
	if len(got) != len(want) || len(got) > 0 && !isJoinOf(s.Exit, len(s.crashes)) {
		a.fail("exit", "%s ended with %s, but %d of its significant children had failed", s, quote(s.Exit), len(s.crashes))
		return
	}
	for i := range got {
		if failure(*got[i]) != want[i] || !same(got[i].Unwrap(), want[i].Err) {
			a.fail("exit", "%s ended with %s, but the error should be %s", s, quote(got[i]), quote((*sup.SignificantError)(&want[i])))
		}
	}
}

func (a *audit) checkFailedStart(s *process) {
	switch {
	case s.result == model.StartNameTaken:
		if taken, ok := exactly[*sup.NameError](s.Exit); !ok || taken.Name != s.spec.Name || taken.Holder.Process == nil {
			a.fail("exit", "%s failed to start with %s, but another held its name %q", s, quote(s.Exit), s.spec.Name)
		}
	case len(s.spawned) > 0:
		if want := s.lastStartError(); !isStartError(s.Exit, want) {
			a.fail("exit", "%s failed to start with %s, but the error should be %s", s, quote(s.Exit), quote(want))
		}
	case s.initResult == model.StartOK && !errors.Is(s.Exit, sup.ErrInvalidSpec):
		a.fail("exit", "%s failed to start with %s, but its spec was invalid", s, quote(s.Exit))
	}
}

func (s *supervisor) lastStartError() *sup.StartError {
	p := s.spawned[len(s.spawned)-1]
	return &sup.StartError{Child: p.spec.ID, Err: p.Exit}
}

func isStartError(err error, want *sup.StartError) bool {
	got, ok := exactly[*sup.StartError](err)
	return ok && *got == *want && errors.Is(err, sup.ErrStartFailed) && errors.Is(err, want.Err)
}

// checkStart judges what sup.Start returned.
func (a *audit) checkStart(handle *process, err error) {
	switch root := &a.processes[1]; {
	case root.started && (err != nil || handle != root):
		a.fail("start", "Start returned %s or the wrong handle, but %s has started", quote(err), root)
	case !root.started && (!same(err, root.Exit) || handle == root):
		a.fail("start", "Start returned %s or a handle, but %s failed with %s", quote(err), root, quote(root.Exit))
	}
}

// checkStopResult demands that Stop succeeds just if the supervisor ended for that call.
func (a *audit) checkStopResult(r *Result) {
	n := len(joined[*sup.StopError](r.Err))
	switch s, refused := a.firstStops[r], same(r.Err, sup.ErrNotRunning); {
	case !refused && (s == nil || s.gaveUp != nil):
		a.fail("stop", "Stop of %s returned %s, but it did not end for that call", r.Call.Sup, quote(r.Err))
	case refused && s != nil && s.obeysStop && !killed(s.Exit):
		a.fail("stop", "Stop of %s returned %s, but it ended for that call", s, quote(r.Err))
	case !refused && n < listed && !isJoinOf(r.Err, n), n > listed:
		a.fail("stop", "Stop of %s returned %s, which is not just its failures", s, quote(r.Err))
	}
}

// checkStopErrors demands each failure from the arrival of the call to the supervisor's end, in order.
// Before those may come some from when a stop was asked for, and after them some of orphans.
func (a *audit) checkStopErrors(s *process, stop stopCall) {
	got := joined[*sup.StopError](stop.Err)
	matches := func(got *sup.StopError, want failure) bool { return *got == want && same(got.Unwrap(), want.Err) }
	for from := stop.from; from >= 0; from-- {
		want := s.stopFailures[from:min(from+listed, len(s.stopFailures))]
		if len(got) >= len(want) && slices.EqualFunc(got[:len(want)], want, matches) && (isJoinOf(stop.Err, len(s.stopFailures)-from) && len(got) == len(want) || s.leftOrphans()) {
			return
		}
	}
	var want []error
	for i := range s.stopFailures[stop.from:] {
		want = append(want, &s.stopFailures[stop.from+i])
	}
	a.fail("stop", "Stop of %s returned %s, but the failures during the stop were %s", s, quote(stop.Err), quote(errors.Join(want...)))
}

// leftOrphans reports whether a supervisor below s has outlived it.
func (s *supervisor) leftOrphans() bool {
	for _, p := range s.spawned {
		if p.supervisor != nil && (!p.ended || p.leftOrphans()) {
			return true
		}
	}
	return false
}
