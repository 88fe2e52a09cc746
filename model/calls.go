package model

var callRules = [...]rule{
	StartChild: callStartChild, TerminateChild: callTerminateChild, RestartChild: callRestartChild,
	DeleteChild: callDeleteChild, GetChildSpec: callGetChildSpec, WhichChildren: callWhichChildren,
	CountChildren: callCountChildren, Reload: reloadSpecs,
}

// readsOnly reports whether a call, going by its kind or its reply, changes nothing.
func (c *call) readsOnly() bool {
	switch {
	case c.Op == WhichChildren || c.Op == CountChildren || c.Op == GetChildSpec:
		return true
	case c.reply == nil || c.Op == Reload:
		return false
	}
	return c.reply.Status != ReplyOK && c.reply.Status != ReplyIgnored && c.reply.Status != ReplyStartFailed
}

func (m *machine) serveCall(c *call) outcome {
	if c.replied < m.at {
		return m.object(c.replied, prematureRule(c), m.holding(c))
	}
	if c.reply == nil && c.abandoned < min(m.end, m.due()) {
		// The caller may have been killed before the call left it.
		if m.unsure = true; m.secondReading {
			return proceed
		}
	}
	m.decide(callRules[c.Op])
	m.covered.exercise(callAnswered)
	switch c.Op {
	case WhichChildren:
		return m.whichChildren(c)
	case CountChildren:
		return m.countChildren(c)
	case Reload:
		return m.reload(c)
	}
	if m.isPool() {
		return m.servePoolCall(c)
	}
	if c.Op == StartChild {
		return m.startChild(c)
	}
	n := m.findListed(c.ID)
	switch {
	case n == noSlot:
		return m.answer(c, ReplyNotFound)
	case c.Op == GetChildSpec:
		return m.answerSpec(c, m.slots[n].spec)
	case c.Op == TerminateChild:
		return m.terminateChild(c, n)
	case m.slots[n].state == Running:
		return m.answer(c, ReplyRunning)
	case m.slots[n].state == Restarting:
		m.covered.reachIf(true, answeredRestarting)
		return m.answer(c, ReplyRestarting)
	case c.Op == DeleteChild:
		m.setState(n, Undefined, callDeleteChild)
		m.unlist(n)
		return m.answer(c, ReplyOK)
	}
	result, o := m.start(n, callRestartChild)
	if o != proceed {
		return o
	}
	return m.answer(c, startStatus[result])
}

var startStatus = [...]Status{
	StartOK: ReplyOK, StartIgnore: ReplyIgnored, StartError: ReplyStartFailed, StartNameTaken: ReplyStartFailed,
}

func (m *machine) startChild(c *call) outcome {
	if !validSpec(c.Spec, m.config.AutoShutdown) {
		m.decide(invalidSpec)
		return m.answer(c, ReplyInvalidSpec)
	}
	n := m.slotFor(c.Spec.ID)
	switch s := &m.slots[n]; {
	case s.spec == nil:
		return m.addChild(c, n, c.Spec)
	case s.state == Running:
		return m.answer(c, ReplyAlreadyStarted)
	}
	return m.answer(c, ReplyAlreadyPresent)
}

func (m *machine) addChild(c *call, n int32, spec *Spec) outcome {
	m.covered.exercise(validSpecTaken)
	m.list(n, spec, c.called)
	result, o := m.start(n, callStartChild)
	switch {
	case o != proceed:
		return o
	case result == StartIgnore:
		m.retire(n, startIgnore)
	case result != StartOK:
		m.unlist(n)
	}
	return m.answer(c, startStatus[result])
}

func (m *machine) terminateChild(c *call, n int32) outcome {
	m.covered.reachIf(m.slots[n].state == Restarting, retryCancelled)
	m.covered.exerciseIf(m.specAt(n).Significant, autoOnlySignificant)
	if o := m.stop(n, callTerminateChild, swallowedByStop); o != proceed {
		return o
	}
	return m.answer(c, ReplyOK)
}

func (m *machine) answer(c *call, status Status) outcome {
	return m.reply(c, c.reply != nil && c.reply.Status == status, func() Reply { return Reply{Status: status} })
}

func (m *machine) answerSpec(c *call, spec *Spec) outcome {
	fits := c.reply != nil && c.reply.Status == ReplyOK
	if fits {
		got := c.reply.Spec
		got.ID, got.Name = spec.ID, spec.Name
		fits = got == *spec
	}
	return m.reply(c, fits, func() Reply { return Reply{Spec: *spec} })
}

// reply matches the answer to a call. The caller logs it, so it does not hold the supervisor up.
func (m *machine) reply(c *call, fits bool, right func() Reply) outcome {
	due := m.due()
	if c.reply == nil && c.abandoned < due || fits && c.replied > m.at && c.replied < due {
		return proceed // the first case covers a caller that was killed, and a trace that ended
	}
	if !fits && c.reply != nil && c.reply.Status == ReplyNoProc && m.mayBreakOff() {
		return m.halt()
	}
	var want expectation
	if m.explain {
		reply := right()
		want = m.replying(c, &reply)
	}
	switch {
	case c.replied >= due:
		return m.objectLater(due, callAnswered, want)
	case c.replied < m.at:
		return m.object(c.replied, m.lastRule, m.holding(c))
	case m.actsOn(c):
		return m.object(m.nextOutput(), m.lastRule, want)
	}
	return m.objectLater(c.replied, m.lastRule, want)
}
