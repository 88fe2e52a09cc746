package model

import (
	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

func (c *Coverage) exercise(r spec.Rule, really bool) {
	if really {
		c.Rules[r/64] |= 1 << (r % 64)
	}
}

func (c *Coverage) reach(situation uint64, really bool) {
	if really {
		c.Situations |= situation
	}
}

// coverageOf tells, from the steps of a conforming run, which rules it exercised and which situations it reached.
func coverageOf(h *match.History, root *match.Judgement, ending Ending) Coverage {
	c := counter{History: h}
	c.reach(runStuck, ending == Stuck)
	c.reach(runEndless, ending == CutOff)
	c.exercise(spec.RuleWellFormed, true)
	c.exercise(spec.RuleNoCause, true)
	c.exercise(spec.RuleSupervisorCrash, true)
	c.exercise(spec.RuleCallNoProc, len(h.Procs[0].Calls) > 0)
	c.supervisor(root)
	return c.Coverage
}

type counter struct {
	*match.History
	Coverage
	// These are of one supervisor.
	self     *match.Process
	message  *match.Step
	counted  match.Pos // when count_children was last served
	retries  int       // that are pending
	stopped  int       // live children, by the present shutdown
	stopping bool
}

func (c *counter) supervisor(j *match.Judgement) {
	p := j.Supervisor
	*c = counter{History: c.History, Coverage: c.Coverage, self: p}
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
			c.reach(orphanMeetsSuccessor, before.Reason == spec.ReasonKilled && orphan.OK && orphan.Exited > p.Starting)
		}
	}
	for _, below := range j.Below {
		c.supervisor(below)
	}
}

func (c *counter) input(step, previous *match.Step) {
	if step.Input == spec.Killed {
		c.reach(killedWhileStopping, c.stopping && c.self.FaultKilled)
		c.reach(killedWhileStarting, previous.Do == spec.Start && previous.Child.Started > step.At)
		return
	}
	c.message = step
	waited := c.Elapsed(step.Arrived, step.At) > 0
	c.exercise(spec.RuleArrivalOrder, waited)
	c.exercise(step.Cause, true)
	c.reach(servedOutOfOrder, step.Overtook)
	switch p, call := step.Child, step.Call; {
	case step.Input == spec.RetryArrived:
		c.retries--
	case step.Input == spec.ParentExited || call != nil && call.Op == spec.Stop:
		c.reach(stopWaited, waited)
	case p != nil:
		c.reach(exitAtStart, len(p.Faults) > 0 && p.Exited < c.Deadline(p, p.Started))
		c.reach(callFindsDeadChild, p.Exited < c.counted)
	case call != nil:
		c.exercise(spec.RuleCallWhileBusy, waited)
		c.reach(reloadWhileRestarting, call.Op == spec.Reload && c.retries > 0)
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
		c.reach(retryDropped, step.Rule == spec.RuleStaleRetry)
		c.reach(retryCancelled, step.Cause == spec.RuleStaleRetry)
		c.exercise(step.Rule, step.Rule != spec.RuleStopOrder && step.Rule != spec.RulePoolStopConcurrent)
		return
	case spec.SendRetry:
		c.retries++
		c.reach(subtreeFailedRestart, step.OfSupervisor)
	case spec.CarryOn, spec.ShutDown:
		c.decision(step)
	case spec.Answer:
		c.answer(step)
	case spec.CallInit:
		if step.Rule == spec.RuleInitResult {
			return // it counts when init fails
		}
	case spec.Delay, spec.CancelDelay, spec.Start, spec.Return, spec.Exit, spec.Crash, spec.Adopt, spec.Accept, spec.StartAgain:
	}
	c.exercise(step.Rule, true)
	c.exercise(step.Cause, true)
}

func (c *counter) decision(step *match.Step) {
	c.stopping = step.Do == spec.ShutDown
	c.reach(restartingHoldsOff, step.Rule == spec.RuleAutoAll && step.Cause == spec.RuleRestartRetry)
	if step.Restarts > 0 {
		p := c.message.Child
		c.reach(restartAtPeriodEnd, c.Elapsed(step.Oldest, step.At) == step.For)
		c.reach(escalatedTwice, c.stopping && p != nil && p.IsSupervisor() && len(p.Faults) == 0)
	}
}

func (c *counter) answer(step *match.Step) {
	call := step.Call
	if step.Rule == spec.RuleCallNoProc {
		c.reach(callOutlivesSupervisor, call.Called < step.At)
		return
	}
	if call.Op == spec.CountChildren {
		c.counted = step.At
	}
	if call.Reply != nil {
		c.exercise(spec.RuleStartIgnore, call.Reply.Status == spec.ReplyIgnored)
		c.reach(answeredRestarting, call.Reply.Status == spec.ReplyRestarting)
		c.reach(poolMetStranger, call.Reply.Status == spec.ReplyNotFound && call.Target != 0 && c.Procs[call.Target].Exited > step.At)
	}
}

func (c *counter) stop(step *match.Step) {
	p := step.Child
	switch inOrder := step.Cause == spec.RuleStopOrder || step.Cause == spec.RulePoolStopConcurrent; {
	case step.Rule == spec.RuleShutdownTimeout:
		c.reach(subtreeTimedOut, p.IsSupervisor())
		c.reach(blockedUntilKilled, len(p.CallsMade) > 0 && p.CallsMade[len(p.CallsMade)-1].Reply == nil)
	case p.Exited <= step.At:
		group := step.Cause == spec.RuleOneForAllOrder || step.Cause == spec.RuleRestForOneOrder
		c.reach(swallowedByRestart, group)
		c.reach(swallowedByStop, !group)
		c.reach(callFindsDeadChild, p.Exited < c.counted)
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
		c.reach(exitAtTimeout, took > 0 && took == step.For && !p.KilledByParent())
	}
}
