package model

// This file chooses which rule a refused trace is said to break. Nothing here decides whether it is refused.

// suspicion marks past events of a pool whose mishandling would show only later, in other places.
type suspicion uint8

const (
	ignoredOnRestart suspicion = 1 << iota
	cancelledRetry
)

// specificity ranks the rules of readings that fail at the same event.
func specificity(r rule) int {
	switch r {
	case poolForgetsIgnored, poolCancelsRetry:
		return 3
	case noCause, wellFormed:
		return 0
	case callWhileBusy, callAnswered:
		return 1
	}
	return 2
}

// narrow returns the narrowest rule for a breach of r that shows at an event.
func (m *machine) narrow(r rule, at pos) rule {
	self := m.self
	crashed := self.exited < m.end && !self.reason.clean() && self.reason != ReasonKilled && !m.askedToStop(self.reason)
	switch {
	case m.suspicion&ignoredOnRestart != 0 &&
		(m.stopping && crashed || r == autoAll || r == callWhichChildren || r == callCountChildren):
		return poolForgetsIgnored
	case m.suspicion&cancelledRetry != 0 && r == callCountChildren:
		return poolCancelsRetry
	case crashed && at == self.exited:
		return supervisorCrash
	case r == startOrder && m.recallsChange():
		return forgetsChanges
	}
	return r
}

// narrowByReply singles out the wrong refusals that have a rule of their own.
func (c *Checker) narrowByReply(r rule, at pos) rule {
	if at >= c.end || c.events[at].Kind != Replied || r == poolForgetsIgnored {
		return r
	}
	switch c.events[at].Reply.Status {
	case ReplyInvalidSpec:
		return validSpecTaken
	case ReplyMaxChildren:
		return poolMaxChildren
	}
	return r
}

func (m *machine) askedToStop(reason Reason) bool {
	for _, msg := range m.self.inbox {
		if msg.call != nil && msg.call.Op == Stop && msg.call.Reason == reason {
			return true
		}
	}
	return false
}

// recallsChange reports whether a call to the predecessor named the child that is now wrongly started or skipped.
func (m *machine) recallsChange() bool {
	if m.self.predecessor == nil {
		return false
	}
	started := m.booting
	if next := m.nextOutput(); next < m.end {
		started = m.events[next].ID
	}
	for _, msg := range m.self.predecessor.inbox {
		c := msg.call
		if c == nil || c.Op != StartChild && c.Op != TerminateChild && c.Op != DeleteChild {
			continue
		}
		if c.ID == started || c.ID == m.booting || c.Spec != nil && c.Spec.ID == started {
			return true
		}
	}
	return false
}

// actsOn reports whether the supervisor's next action, before its reply to a call, is on the child that the call names.
func (m *machine) actsOn(c *call) bool {
	next := m.nextOutput()
	if next >= c.replied {
		return false
	}
	id := m.procs[m.events[next].Proc].id
	return id == c.ID || c.Spec != nil && id == c.Spec.ID
}

// seemsToGiveUp reports whether the supervisor exits, unasked, with no further start and before the next quiet point.
func (m *machine) seemsToGiveUp() bool {
	self := m.self
	return !m.startsRemain() && self.exited < min(m.end, m.nextQuiet(self, m.at), self.firstStop, m.fate.stopAt) &&
		self.reason != ReasonKilled
}

// restartBlame is the rule to blame if the restart that is now due, for the given cause, goes wrong.
func (m *machine) restartBlame(cause rule) rule {
	if !m.explain {
		return cause
	}
	if m.seemsToGiveUp() {
		if m.heldOff > 0 && m.at < m.limit(m.self, m.heldOff) {
			return autoAll
		}
		return m.withinRule()
	}
	if m.nextOutput() >= min(m.end, m.nextQuiet(m.self, m.at), m.self.firstStop, m.fate.stopAt) {
		return cause
	}
	return strategyRules[m.config.Strategy]
}

// objectToUnprompted ends a reading in which the supervisor acts with nothing to serve.
func (m *machine) objectToUnprompted() outcome {
	if !m.explain {
		return refused
	}
	at, r := min(m.nextOutput(), m.self.exited), m.lastRule
	switch {
	case at >= m.due():
		r = noCause
	case at < m.end && m.events[at].Kind == Starting:
		if n := m.find(m.events[at].ID); n != noSlot && m.slots[n].why != noCause {
			r = m.slots[n].why
		}
	case m.config.AutoShutdown != Never && r != autoAll && m.seemsToGiveUp():
		r = autoOnlySignificant
	}
	return m.object(at, r, m.about(m.self, "%s does nothing, as it has nothing to serve"))
}
