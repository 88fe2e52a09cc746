package fidelity

import (
	"fmt"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// step is a step of the plan, and where it lies in the trace. A batch is the steps from one quiet point to the next.
type step struct {
	*faults.Step
	number int // from 1; 0 for the final stop

	after, before int           // the quiet points around its batch; before is never if the batch may not have been played
	playedBy      int           // the earliest event that shows it to have been played
	event         int           // its own fault or call
	waited        time.Duration // by the earlier steps of its batch
	exact         bool          // no quiet point can be missing
	alone         bool          // exact, and the only step of its batch
}

// placeSteps gives each step its stretch of the trace. It reports false if the quiet points cannot be the plan's.
func (c *checker) placeSteps(plan faults.Plan) bool {
	c.steps = make([]step, len(plan.Steps)+1)
	batches := 2 // the root's start, and the final stop
	for i := range plan.Steps {
		if c.steps[i] = (step{Step: &plan.Steps[i], number: i + 1}); !plan.Steps[i].Race {
			batches++
		}
	}
	c.steps[len(plan.Steps)].Step = &faults.Step{Do: faults.DoStop, Path: plan.Tree.ID, Reason: model.ReasonShutdown}

	// A player on a real clock leaves out a quiet point that it is not sure of, and the trace does not say which.
	missing, finished := batches-len(c.quiets), c.events[len(c.events)-1].Ending == model.Finished
	if missing < 0 {
		return false
	}
	if !finished && c.trace.Dialect.Slack == 0 {
		missing = 0
	}
	batch, first, waited := 1, true, time.Duration(0)
	for i := range c.steps {
		s := &c.steps[i]
		s.after, s.before, s.event, s.waited = c.quiet(batch-1-missing), c.quiet(batch), never, waited
		if finished {
			s.before = min(s.before, len(c.events)-1)
		}
		s.exact = missing == 0
		s.alone = s.exact && first && !s.Race
		if first = !s.Race; first {
			batch, waited = batch+1, 0
		} else if s.Do == faults.DoWait {
			waited += s.For
		}
	}
	return true
}

func (c *checker) quiet(n int) int {
	switch {
	case n < 0:
		return -1
	case n >= len(c.quiets):
		return never
	}
	return c.quiets[n]
}

// checkSteps demands that every step which had to have an effect has had it. It also files the steps that act on scripts.
func (c *checker) checkSteps() *mismatch {
	playedBy := never
	for i := range slices.Backward(c.steps) {
		s := &c.steps[i]
		if playedBy = min(playedBy, s.before); s.From == "" {
			playedBy = min(playedBy, s.event)
		}
		s.playedBy = playedBy
	}
	for i := range c.steps {
		s := &c.steps[i]
		if m := c.checkStep(s); m != nil {
			return m
		}
		switch s.Do {
		case faults.DoOutage:
			c.addOutage(s)
		case faults.DoReload:
			c.place(s.Path).reloads = append(c.place(s.Path).reloads, s)
		default:
		}
	}
	return nil
}

func (c *checker) checkStep(s *step) *mismatch {
	switch {
	case s.playedBy == never || s.Do == faults.DoOutage:
	case s.Do == faults.DoWait:
		if c.tooSoon(s.after, s.playedBy, s.waited+s.For) {
			return &mismatch{s.String(), fmt.Sprintf("the run goes on after %v", c.elapsed(s.after, s.playedBy)),
				"on wait, let that many milliseconds pass before the next command"}
		}
	case s.event != never:
		return c.checkExitReason(s)
	case s.before == never:
	case s.Do == faults.DoExit || s.Do == faults.DoKill:
		if p := c.place(s.Path).living(s.after, s.before); p != nil && (s.Do == faults.DoKill || !p.supervisor) {
			return &mismatch{s.String(), s.Path + " is running, and gets no fault",
				fmt.Sprintf("on %s, report faulted and end the latest process at the path, before the next idle", s.Do)}
		}
	case c.callIsExpected(s):
		return &mismatch{s.String(), "no such call is made", "on call, report called and make the call, before the next idle"}
	}
	return nil
}

// checkExitReason looks only at an exit that nothing races with, as a supervisor can end a worker too.
func (c *checker) checkExitReason(s *step) *mismatch {
	if s.Do != faults.DoExit || !s.alone || s.event != s.after+1 {
		return nil
	}
	p := c.procs[c.events[s.event].Proc]
	if p.exited != s.event+1 || p.signalled != never || len(p.faults) > 1 {
		return nil
	}
	if reason := c.events[p.exited].Reason; reason == s.Reason || reason == model.ReasonKilled {
		return nil
	}
	return &mismatch{s.String(), c.describe(p.exited), "end the worker with the command's reason, and map that back to the same text"}
}

func (c *checker) callIsExpected(s *step) bool {
	if c.place(s.Path).pool && c.poolMaySkip(s) {
		return false
	}
	if s.From == "" {
		return true
	}
	// Only its later stop signal shows that the supervisor let the worker run at all.
	caller := c.place(s.From).living(s.after, s.before)
	return s.exact && caller != nil && caller.signalled > s.before && caller.signalled != never &&
		!slices.ContainsFunc(caller.calls, func(call int) bool { return call < s.before && c.replyTo(call) > s.before })
}

// poolMaySkip reports whether a pool may have no way to take the call.
func (c *checker) poolMaySkip(s *step) bool {
	byID := c.trace.Dialect.Features.Has(model.HasPoolCallsByID)
	if s.Do == faults.DoTerminateChild {
		instance, _ := c.place(s.Path+"/"+s.ID).latest(s.after, s.before)
		return !byID && instance == nil
	}
	namesChild, _ := model.Op(s.Do).Names()
	return namesChild && !byID
}

func (s *step) String() string {
	words := s.Do.String()
	for _, part := range [][2]string{{" ", s.Path}, {", id ", s.ID}, {", reason ", string(s.Reason)}, {", from ", s.From}} {
		if part[1] != "" {
			words += part[0] + part[1]
		}
	}
	if s.For > 0 {
		words += " for " + s.For.String()
	}
	if s.number == 0 {
		return "the final step (" + words + ")"
	}
	return fmt.Sprintf("step %d (%s)", s.number, words)
}
