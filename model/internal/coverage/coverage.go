// Package coverage tells, from the steps of a conforming run, which rules it exercised and which rare situations
// it reached.
package coverage

import (
	"github.com/supsim/supsim/model/internal/history"
	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/spec"
)

// Sets holds one bit for each rule and situation.
type Sets struct {
	Rules      [2]uint64
	Situations uint64
}

func (s *Sets) exercise(r spec.Rule, really bool) {
	if really {
		s.Rules[r/64] |= 1 << (r % 64)
	}
}

// Reach adds a situation, if it really came about.
func (s *Sets) Reach(situation Situation, really bool) {
	if really {
		s.Situations |= 1 << situation
	}
}

// Of returns the coverage of a history that root explains.
func Of(h *history.History, root *match.Judgement) Sets {
	c := counter{History: h}
	c.exercise(spec.RuleWellFormed, true)
	c.exercise(spec.RuleNoCause, true)
	c.exercise(spec.RuleSupervisorCrash, true)
	c.exercise(spec.RuleCallNoProc, len(h.Procs[0].Calls) > 0)
	c.supervisor(root)
	return c.Sets
}

type counter struct {
	*history.History
	Sets
	// These are of one supervisor.
	self     *history.Process
	message  *match.Step
	counted  history.Pos // when count_children was last served
	retries  int         // that are pending
	stopped  int         // live children, by the present shutdown
	stopping bool
}

func (c *counter) supervisor(j *match.Judgement) {
	p := j.Supervisor
	*c = counter{History: c.History, Sets: c.Sets, self: p}
	for i := range j.Steps {
		if step := &j.Steps[i]; step.Input != 0 {
			c.input(step, &j.Steps[max(i-1, 0)])
		} else {
			c.action(step)
		}
	}
	if before := p.Predecessor; before != nil {
		c.exercise(spec.RuleNameFreed, p.Spec.Name != "" && p.Inited < c.End)
		for _, orphan := range before.Children {
			c.Reach(OrphanMeetsSuccessor, before.Reason == spec.ReasonKilled && orphan.OK && orphan.Exited > p.Starting)
		}
	}
	for _, below := range j.Below {
		c.supervisor(below)
	}
}

func (c *counter) input(step, previous *match.Step) {
	if step.Input == spec.Killed {
		c.Reach(KilledWhileStopping, c.stopping && c.self.FaultKilled)
		c.Reach(KilledWhileStarting, previous.Do == spec.Start && previous.Child.Started > step.At)
		return
	}
	c.message = step
	waited := c.Elapsed(step.Arrived, step.At) > 0
	c.exercise(spec.RuleArrivalOrder, waited)
	c.exercise(step.Cause, true)
	c.Reach(ServedOutOfOrder, step.Passed)
	switch p, call := step.Child, step.Call; {
	case step.Input == spec.RetryDue:
		c.retries--
	case step.Input == spec.ParentExited || call != nil && call.Op == spec.Stop:
		c.Reach(StopWaited, waited)
	case p != nil:
		c.Reach(ExitAtStart, len(p.Faults) > 0 && p.Exited < c.Limit(p, p.Started))
		c.Reach(CallFindsDeadChild, p.Exited < c.counted)
	case call != nil:
		c.exercise(spec.RuleCallWhileBusy, waited)
		c.Reach(ReloadWhileRestarting, call.Op == spec.Reload && c.retries > 0)
	}
}

func (c *counter) action(step *match.Step) {
	switch step.Do {
	case spec.Signal, spec.Kill:
		c.stop(step)
		return
	case spec.Wait:
		c.wait(step)
		return
	case spec.LeaveDown:
		c.Reach(RetryDropped, step.Rule == spec.RuleStaleRetry)
		c.Reach(RetryCancelled, step.Cause == spec.RuleStaleRetry)
		c.exercise(step.Rule, step.Rule != spec.RuleStopOrder && step.Rule != spec.RulePoolStopConcurrent)
		return
	case spec.SendRetry:
		c.retries++
		c.Reach(SubtreeFailedRestart, step.OfSupervisor)
	case spec.CarryOn, spec.ShutDown:
		c.decision(step)
	case spec.Answer:
		c.answer(step)
	case spec.CallInit:
		if step.Rule == spec.RuleInitResult {
			return // it counts when init fails
		}
	case spec.Delay, spec.CancelDelay, spec.Start, spec.Return, spec.Exit, spec.Crash, spec.Adopt, spec.Accept, spec.Restart:
	}
	c.exercise(step.Rule, true)
	c.exercise(step.Cause, true)
}

func (c *counter) decision(step *match.Step) {
	c.stopping = step.Do == spec.ShutDown
	c.Reach(RestartingHoldsOff, step.Rule == spec.RuleAutoAll && step.Cause == spec.RuleRestartRetry)
	if step.Restarts > 0 {
		p := c.message.Child
		c.Reach(RestartAtPeriodEnd, c.Elapsed(step.Oldest, step.At) == step.For)
		c.Reach(EscalatedTwice, c.stopping && p != nil && p.IsSupervisor() && len(p.Faults) == 0)
	}
}

func (c *counter) answer(step *match.Step) {
	call := step.Call
	if step.Rule == spec.RuleCallNoProc {
		c.Reach(CallOutlivesSupervisor, call.Called < step.At)
		return
	}
	if call.Op == spec.CountChildren {
		c.counted = step.At
	}
	if call.Reply != nil {
		c.exercise(spec.RuleStartIgnore, call.Reply.Status == spec.ReplyIgnored)
		c.Reach(AnsweredRestarting, call.Reply.Status == spec.ReplyRestarting)
		c.Reach(PoolMetStranger, call.Reply.Status == spec.ReplyNotFound && call.Target != 0 && c.Procs[call.Target].Exited > step.At)
	}
}

func (c *counter) stop(step *match.Step) {
	p := step.Child
	switch inOrder := step.Cause == spec.RuleStopOrder || step.Cause == spec.RulePoolStopConcurrent; {
	case step.Rule == spec.RuleShutdownTimeout:
		c.Reach(SubtreeTimedOut, p.IsSupervisor())
		c.Reach(BlockedUntilKilled, len(p.Made) > 0 && p.Made[len(p.Made)-1].Reply == nil)
	case p.Exited <= step.At:
		group := step.Cause == spec.RuleOneForAllOrder || step.Cause == spec.RuleRestForOneOrder
		c.Reach(SwallowedByRestart, group)
		c.Reach(SwallowedByStop, !group)
		c.Reach(CallFindsDeadChild, p.Exited < c.counted)
		return
	case step.Cause == spec.RuleBackoffGroup:
		c.exercise(step.Cause, true)
	case inOrder:
		c.stopped++
		c.exercise(step.Cause, c.stopped > 1 && !step.AnyOrder)
	}
	c.exercise(step.Rule, step.Rule != spec.RuleStopSignal || !p.IsSupervisor())
}

func (c *counter) wait(step *match.Step) {
	if p := step.Child; p.Exited > step.At {
		took := c.Elapsed(step.At, p.Exited)
		c.exercise(step.Rule, took > 0)
		c.Reach(ExitAtTimeout, took > 0 && took == step.For && !p.KilledByParent())
	}
}
