package diagnosis

import (
	"cmp"
	"slices"

	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

// blame finds, among the spec's actions and decisions, the one that the history contradicts.
func (s Subject) blame(m *match.Mismatch, steps []match.Step) match.Blame {
	if len(steps) > 0 && s.crashed(m) {
		return match.Blame{Rule: spec.RuleSupervisorCrash, Against: spec.Crash}
	}
	if m.Expected.Do == spec.Delay {
		return blameDelay(&m.Expected, m.Kind, m.Late)
	}
	if delay := s.delayBefore(m, steps); delay != nil {
		return blameDelay(delay, match.Missing, true)
	}
	if giveUp := s.putOff(m, steps); giveUp != nil {
		return match.Blame{Rule: giveUp.Rule, Against: giveUp.Do, How: match.Replaced}
	}
	how := m.Kind
	switch {
	case m.Expected.Do != spec.Start || m.Child != nil || s.goesDown(m):
	case s.startsUncalledFor(m) || stopsUncalledFor(m):
		how = match.Replaced
	case !s.startsLater(m):
		how = match.Missing
	}
	if decision := s.contradicted(m, how, steps); decision != nil {
		return match.Blame{Rule: decision.Rule, Against: decision.Do, How: how, ID: decision.ID}
	}
	blame := match.Blame{Rule: m.Expected.Rule, Against: m.Expected.Do, How: how}
	// An action that is wrong in itself breaks its Rule. One that is missing or out of turn breaks its Cause.
	ofCause := how == match.Missing || m.Expected.Do != spec.Answer && how != match.Wrong
	if ofCause && m.Expected.Cause != spec.RuleNoCause {
		blame.Rule = m.Expected.Cause
	} else if how == match.Missing && blame.Rule == spec.RuleStopReason {
		blame.Rule = spec.RuleStopRequest // an exit that never comes has no wrong reason
	}
	return blame
}

// blameDelay blames the jitter only for a first delay, and only if the supervisor did wait.
func blameDelay(delay *spec.Action, how match.Kind, waited bool) match.Blame {
	blame := match.Blame{Rule: delay.Rule, Against: spec.Delay, How: how, ID: delay.ID}
	if delay.Rule == spec.RuleBackoffDelay && delay.Jitter > 0 && (how == match.Missing || waited) {
		blame.Rule = delay.Cause
	}
	return blame
}

// putOff returns the decision to give up, if the supervisor instead restarts a child after its delay.
func (s Subject) putOff(m *match.Mismatch, steps []match.Step) *spec.Action {
	next := m.NextStart
	if m.Kind != match.Missing || len(steps) == 0 || next == nil || next.Starting > s.QuietAfter(m.Since) {
		return nil
	}
	_, current := currentMessage(steps)
	restart := decision(current, spec.StartAgain)
	if restart == nil || restart.Spec.Backoff.Min == 0 {
		return nil
	}
	return decision(current, spec.ShutDown)
}

// delayBefore returns the delay that has just ended, if the supervisor has done nothing visible since.
func (s Subject) delayBefore(m *match.Mismatch, steps []match.Step) *spec.Action {
	if m.Kind != match.Missing || len(steps) == 0 {
		return nil
	}
	message, current := currentMessage(steps)
	if message.Input != spec.DelayEnded || last(current, s.shows) != nil {
		return nil
	}
	return last(steps, func(step *match.Step) bool { return step.Do == spec.Delay && step.Action.ID == message.Action.ID })
}

// contradicted returns the decision that the history contradicts, if its rule is more telling than the action's.
func (s Subject) contradicted(m *match.Mismatch, how match.Kind, steps []match.Step) *spec.Action {
	if m.Kind == match.Unprompted {
		return s.lastDecision(m, steps)
	}
	if len(steps) == 0 || m.Kind == match.Missing && m.Expected.Do == spec.Answer {
		return nil
	}
	message, current := currentMessage(steps)
	if m.Kind == match.Wrong && m.Call != nil || m.Call == nil && m.Kind == match.Replaced {
		if refused := refusedAgainst(m, message.Call, current); refused != nil {
			return refused
		}
	}
	if m.Kind == match.Wrong && m.Expected.Do == spec.Return {
		return last(current, func(step *match.Step) bool { return step.Rule == spec.RuleBackoffFirstStart })
	}
	if m.Kind == match.Wrong || m.Kind == match.Premature && m.Child == nil || m.Expected.Rule == spec.RuleShutdownTimeout {
		return nil
	}
	acted := last(current, s.shows) != nil || m.Expected.Do != spec.Start && m.Next != nil && m.Next.At < m.At
	shutDown, carryOn := decision(current, spec.ShutDown), decision(current, spec.CarryOn)
	idle := how == match.Missing && !acted
	switch {
	case shutDown != nil && idle && message.Cause != spec.RuleNoCause:
		return &spec.Action{Do: spec.ShutDown, Rule: message.Cause} // or its parent never sent the signal
	case shutDown != nil && (idle || m.NextStart != nil || shutDown.Rule == spec.RuleStartRollback):
		return shutDown
	case shutDown != nil:
		return nil
	case carryOn != nil && s.goesDown(m):
		return cmp.Or(s.heldOff(steps), carryOn)
	case idle && m.Expected.Cause == spec.RuleBackoffGroup && m.Child != nil && m.Child.Stopped < s.QuietAfter(m.Since):
		return nil // the group does stop, but after the delay
	case idle:
		if restart := decision(current, spec.StartAgain); restart != nil {
			return restart
		}
	}
	if down := leftDown(m, steps); down != nil && down.Rule == spec.RuleRestartTemporary {
		return down
	}
	return nil
}

// heldOff returns the decision to carry on because a significant child is restarting, if no visible action followed. A
// supervisor that shuts down then has more likely overlooked that child than given up on it.
func (s Subject) heldOff(steps []match.Step) *spec.Action {
	return last(steps[lastIndex(steps, s.shows)+1:], func(step *match.Step) bool {
		return step.Do == spec.CarryOn && step.Rule == spec.RuleAutoAll && step.Cause == spec.RuleRestartRetry
	})
}

// shows reports whether a step is an action that others have seen. The stop of a child that ends by itself is not.
func (s Subject) shows(step *match.Step) bool {
	if step.Do == spec.Delay || step.Do == spec.CancelDelay {
		return false
	}
	if p := step.Child; p != nil && step.Input == 0 && step.Do != spec.Start {
		return p.Stopped < s.End || p.IsSupervisor() && p.Exited > step.At && p.Exited < s.End
	}
	return step.Input == 0 && !step.Do.IsDecision()
}

// refusedAgainst returns the decision to accept a call that was refused.
func refusedAgainst(m *match.Mismatch, call *match.Call, current []match.Step) *spec.Action {
	if call == nil || call.Reply == nil || call.Replied != m.At {
		return nil
	}
	rule := map[spec.Status]spec.Rule{spec.ReplyInvalidSpec: spec.RuleValidSpec, spec.ReplyMaxChildren: spec.RulePoolMaxChildren}[call.Reply.Status]
	return last(current, func(step *match.Step) bool { return step.Do == spec.Accept && step.Rule == rule })
}

// lastDecision returns the decision that a supervisor contradicts by acting with no message to serve.
func (s Subject) lastDecision(m *match.Mismatch, steps []match.Step) *spec.Action {
	if down := leftDown(m, steps); down != nil && (!m.Late || down.Do == spec.CancelDelay) {
		return down
	} else if m.Late {
		return nil
	}
	_, current := currentMessage(steps)
	if carryOn := decision(current, spec.CarryOn); carryOn != nil && s.goesDown(m) {
		return carryOn
	}
	// A restart that waits for its delay shows nothing, so the supervisor may have given up at an earlier message.
	sinceStart := steps[lastIndex(steps, func(step *match.Step) bool { return step.Do == spec.Start })+1:]
	if counted := last(sinceStart, func(step *match.Step) bool {
		return step.Do == spec.CarryOn && step.Restarts > 0 && s.QuietAfter(step.At) >= m.At
	}); counted != nil && s.goesDown(m) {
		return counted
	}
	if m.Supervisor.OK && m.Flags.AutoShutdown != spec.Never && s.goesDown(m) {
		return &spec.Action{Do: spec.CarryOn, Rule: spec.RuleAutoOnlySignificant}
	}
	if adopt := decision(current, spec.Adopt); adopt != nil {
		return adopt
	}
	// A supervisor that stays alive has not contradicted a decision to carry on.
	return last(current, func(step *match.Step) bool { return step.Do != spec.CarryOn })
}

// currentMessage returns the last message that was served, and the actions that it has led to so far.
func currentMessage(steps []match.Step) (*match.Step, []match.Step) {
	i := lastIndex(steps, func(step *match.Step) bool { return step.Input != 0 })
	return &steps[i], steps[i+1:]
}

// leftDown returns the decision not to start the child that the supervisor starts next, if that was the last about it.
func leftDown(m *match.Mismatch, steps []match.Step) *spec.Action {
	if m.Next == nil || m.Next.Do != spec.Start || m.Next.At != m.At {
		return nil
	}
	if a := last(steps, func(step *match.Step) bool { return step.Action.ID == m.Next.Child.ID }); a != nil && (a.Do == spec.LeaveDown || a.Do == spec.CancelDelay) {
		return a
	}
	return nil
}

func decision(steps []match.Step, do spec.Verb) *spec.Action {
	return last(steps, func(step *match.Step) bool { return step.Do == do })
}

func last(steps []match.Step, test func(*match.Step) bool) *spec.Action {
	if i := lastIndex(steps, test); i >= 0 {
		return steps[i].Action
	}
	return nil
}

func lastIndex(steps []match.Step, test func(*match.Step) bool) int {
	i := len(steps) - 1
	for i >= 0 && !test(&steps[i]) {
		i--
	}
	return i
}

// crashed reports whether the mismatch is the supervisor's exit, with a reason that nobody gave it.
func (s Subject) crashed(m *match.Mismatch) bool {
	p := m.Supervisor
	if p.Exited == s.End || p.Exited != m.At || p.Reason.Clean() || p.Reason == spec.ReasonKilled {
		return false
	}
	if m.Expected.Do == spec.Exit && m.Expected.Reason == p.Reason { // it is only late
		return false
	}
	return !slices.ContainsFunc(p.Calls, func(c *match.Call) bool { return c.Op == spec.Stop && c.Reason == p.Reason })
}

// goesDown reports whether the supervisor ends, unasked, with no further start and before the next quiet point.
func (s Subject) goesDown(m *match.Mismatch) bool {
	p, quiet := m.Supervisor, min(s.NextQuiet(m.Supervisor, m.Since), s.End)
	failsToStart := p.Started < quiet && !p.OK
	return m.NextStart == nil && (failsToStart || p.Exited < quiet && !m.Asked && p.Reason != spec.ReasonKilled)
}

// startsUncalledFor reports whether the next start is of a child that no exit or call accounts for. The start may come
// after the mismatch, as a signal to a child supervisor before it is no event.
func (s Subject) startsUncalledFor(m *match.Mismatch) bool {
	p := m.NextStart
	if p == nil || p.Starting > s.QuietAfter(m.Since) {
		return false
	} else if before := p.Predecessor; before != nil {
		return before.OK && before.Exited > m.At && (p.Starting == m.At || len(before.Faults) == 0)
	}
	return p.Starting == m.At && !slices.ContainsFunc(m.Supervisor.Calls, func(c *match.Call) bool { return c.ID == p.ID || c.Spec != nil && c.Spec.ID == p.ID })
}

// stopsUncalledFor reports whether the mismatch is the stop of a child that no request accounts for.
func stopsUncalledFor(m *match.Mismatch) bool {
	if m.Next == nil || m.Next.At != m.At || m.Next.Do != spec.Signal && m.Next.Do != spec.Kill {
		return false
	}
	return (m.NextStart != nil || !m.Asked) && !slices.ContainsFunc(m.Supervisor.Calls, func(c *match.Call) bool {
		return c.Op == spec.TerminateChild && c.ID == m.Next.Child.ID && c.Called < m.At && c.Replied > m.At
	})
}

// startsLater reports whether the child whose start is expected does start before the next quiet point.
func (s Subject) startsLater(m *match.Mismatch) bool {
	if m.NextStart == nil {
		return false
	}
	children, quiet := m.Supervisor.Children, s.NextQuiet(m.Supervisor, m.Since)
	first, _ := slices.BinarySearchFunc(children, m.NextStart, func(a, b *match.Process) int { return int(a.Number - b.Number) })
	for _, p := range children[first:] {
		if p.Starting > quiet || p.ID == m.Expected.ID {
			return p.Starting < quiet
		}
	}
	return false
}
