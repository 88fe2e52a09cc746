package model

// mayBreakOff reports whether the supervisor was killed, or the trace ended, before its next action was due.
func (m *machine) mayBreakOff() bool {
	return m.mayHalt && m.nextOutput() == m.end && m.self.exited < m.due()
}

// halt breaks the supervisor's story off where it stands, and judges what it leaves behind.
// It changes nothing but the machine's state, so a caller that saved that can try something else.
func (m *machine) halt() outcome {
	self := m.self
	killed := self.exited < m.end
	if next := m.nextOutput(); next < m.end {
		return m.object(next, m.lastRule, m.about(self, "%s does nothing more"))
	}
	if !m.booted && self.started < m.end {
		return m.object(self.started, startSynchronous, m.about(self, "%s goes on with its children before its start returns"))
	}
	for n := m.roll.first; n != noSlot; n = m.slots[n].next {
		if s := &m.slots[n]; s.state == Running {
			if o := m.leave(s.proc, killed); o != proceed {
				return o
			}
		}
	}
	if killed {
		m.covered.reachIf(m.stopping && self.faultKilled, killedWhileStopping)
		m.dropOwnWaits()
		return m.finish(self.exited)
	}
	for letter := m.unread.call; int(letter) < len(self.inbox); letter++ {
		if c := self.inbox[letter].call; c != nil && !m.taken[letter] && c.reply != nil {
			if o := m.objectLater(c.replied, prematureRule(c), m.holding(c)); o != proceed {
				return o
			}
		}
	}
	return m.accept()
}

// leave judges a child that its supervisor never stopped.
func (m *machine) leave(p *process, killed bool) outcome {
	death := m.self.exited
	if !killed || p.exited < death {
		return m.include(p, m.undisturbed())
	}
	m.covered.exercise(killedSupervisor)
	if p.isSupervisor() {
		return m.include(p, fate{stopAt: death, reason: ReasonKilled, rule: killedSupervisor})
	}
	if !p.ok {
		return proceed
	}
	if limit := m.limit(p, m.unblocked(p, max(death, p.started))); min(p.signalled, p.exited) >= limit {
		return m.objectLater(limit, killedSupervisor, m.about(p, "%s gets the stop signal killed"))
	}
	return proceed
}

// dropOwnWaits keeps only the waits of descendants, as a dead supervisor waits for nobody.
func (m *machine) dropOwnWaits() {
	var kept []wait
	for _, w := range m.waits {
		if w.child.parent != m.self {
			kept = append(kept, w)
		}
	}
	m.waits = kept
}

// finish judges the calls that a supervisor which ended at death left unserved.
func (m *machine) finish(death pos) outcome {
	inbox := m.self.inbox
	for letter := m.unread.call; int(letter) < len(inbox); letter++ {
		c := inbox[letter].call
		if c == nil || m.taken[letter] {
			continue
		}
		r, reply := callNoProc, &noProc
		if c.Op == Stop {
			r, reply = stopWaits, &plainOK
		}
		m.covered.exercise(r)
		m.covered.reachIf(c.Op != Stop && c.called < death, callOutlivesSupervisor)
		at, wrong := m.refusalFault(m.self, c, m.at, death)
		if !wrong {
			continue
		}
		want := m.replying(c, reply)
		if at == c.replied && at < death {
			r, want = prematureRule(c), m.holding(c)
		}
		if o := m.objectLater(at, r, want); o != proceed {
			return o
		}
	}
	return m.accept()
}

var noProc, plainOK = Reply{Status: ReplyNoProc}, Reply{}

// refusalFault finds what is wrong with the reply to a call that supervisor p never served.
// p did its last at done, and its end was logged at death, which a caller may beat by an instant.
func (c *Checker) refusalFault(p *process, call *call, done, death pos) (at pos, wrong bool) {
	limit := c.limit(p, max(call.called, death))
	switch {
	case call.replied >= limit:
		return limit, call.abandoned >= limit
	case call.reply == nil:
		return 0, false
	case call.replied < done || call.replied < death && death >= c.limit(p, call.replied):
		return call.replied, true
	}
	status := call.reply.Status
	return call.replied, status != ReplyNoProc && (call.Op != Stop || status != ReplyOK)
}

// prematureRule is the rule that a reply breaks by coming before its turn.
func prematureRule(c *call) rule {
	switch {
	case c.Op == Stop:
		return stopWaits
	case c.reply.Status == ReplyNoProc:
		return callNoProc
	}
	return callWhileBusy
}
