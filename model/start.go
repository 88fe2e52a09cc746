package model

// boot is the supervisor's own start: its init, then its children.
func (m *machine) boot() outcome {
	self := m.self
	if self.inited == m.end && self.result == StartNameTaken {
		return m.failStart(StartNameTaken, nameUnique)
	}
	if self.started < self.inited {
		return m.object(self.started, initResult, m.about(self, "init of %s returns"))
	}
	if o := m.await(self.inited, initResult, m.about(self, "init of %s returns")); o != proceed {
		return o
	}
	init := &m.events[self.inited]
	switch {
	case init.Result != StartOK:
		return m.failStart(init.Result, initResult)
	case !validConfig(init.Config):
		return m.failStart(StartError, invalidSpec)
	}
	m.config, m.configAt = init.Config, m.at
	m.decide(startOrder)
	m.covered.exerciseIf(self.predecessor != nil && self.predecessor.changed, forgetsChanges)
	if !m.isPool() {
		for _, spec := range m.config.Children {
			m.list(m.slotFor(spec.ID), spec, m.at)
		}
	}
	if o := m.startAll(); o != proceed {
		return o
	}
	return m.returnStart(StartOK, startSynchronous)
}

func (m *machine) startAll() outcome {
	if !m.dialect.Features.Has(HasOrderedStart) {
		return m.startInAnyOrder()
	}
	failed, o := m.startFrom(m.roll.first, startOrder)
	if o != proceed || failed == noSlot {
		return o
	}
	if o := m.stopAll(startRollback); o != proceed {
		return o
	}
	return m.failStart(StartError, startRollback)
}

// startInAnyOrder is for a supervisor that promises no order, and so no rollback.
func (m *machine) startInAnyOrder() outcome {
	done := m.at
	for range m.roll.size {
		n, next := int32(noSlot), m.nextOutput()
		if next < m.end {
			n = m.findListed(m.events[next].ID)
		}
		if n == noSlot || m.slots[n].state != Undefined {
			return m.missing(startOrder, m.about(m.self, "%s starts each of its children once"))
		}
		p, o := m.enterStart(n, startOrder)
		if o != proceed {
			return o
		}
		if p.started < m.end && !p.ok {
			m.retire(n, startIgnore)
			if o := m.include(p, m.undisturbed()); o != proceed {
				return o
			}
		}
		done = max(done, p.started)
	}
	return m.await(done, startOrder, m.about(m.self, "the children of %s finish starting"))
}

// startFrom starts the children from slot n on, up to the first that fails.
func (m *machine) startFrom(n int32, r rule) (failed int32, o outcome) {
	for ; n != noSlot; n = m.slots[n].next {
		if !m.booted {
			m.booting = m.ids[n]
		}
		result, o := m.start(n, r)
		switch {
		case o != proceed:
			return noSlot, o
		case result == StartIgnore:
			m.retire(n, startIgnore)
			if !m.booted {
				r = startIgnore
			}
		case result != StartOK:
			return n, proceed
		case !m.booted:
			r = startOrder
		}
	}
	return noSlot, proceed
}

// start runs the start function of the child in slot n, which is left running or undefined.
func (m *machine) start(n int32, r rule) (Result, outcome) {
	before := m.slots[n]
	p, o := m.enterStart(n, r)
	if o != proceed {
		return StartError, o
	}
	if p.started >= m.self.exited {
		m.waits = append(m.waits, wait{child: p})
		m.covered.reachIf(m.self.exited < m.end, killedWhileStarting)
	}
	if o := m.await(p.started, r, m.about(p, "the start of %s returns")); o != proceed {
		return StartError, o
	}
	if p.ok {
		return StartOK, proceed
	}
	m.covered.exerciseIf(p.result == StartIgnore, startIgnore)
	before.state, before.why = Undefined, r
	m.write(n, before)
	return p.result, m.include(p, m.undisturbed())
}

func (m *machine) enterStart(n int32, r rule) (*process, outcome) {
	next := m.nextOutput()
	if next >= min(m.end, m.due()) || m.events[next].Kind != Starting || m.events[next].ID != m.ids[n] {
		return nil, m.missing(r, m.aboutChild(m.ids[n], "%s begins to start"))
	}
	m.outputs++
	m.starts++
	p, s := &m.procs[m.events[next].Proc], m.slots[n]
	p.slot, p.predecessor = n, s.proc
	if old := s.proc; old != nil && old.reason == ReasonKilled {
		m.covered.reachIf(m.hasOrphansAt(old, next), orphanMeetsSuccessor)
	}
	s.proc, s.state, s.why = p, Running, noCause
	m.write(n, s)
	return p, proceed
}

func (m *machine) hasOrphansAt(p *process, at pos) bool {
	for _, start := range p.starts {
		if child := &m.procs[m.events[start].Proc]; child.ok && child.exited > at {
			return true
		}
	}
	return false
}

// returnStart matches the result of the supervisor's own start. Its parent logs that, so it does not hold it up.
func (m *machine) returnStart(result Result, r rule) outcome {
	m.covered.exercise(r)
	self, due := m.self, m.due()
	want := m.aboutWith(self, "the start of %s returns %s", result.String())
	switch {
	case self.started == m.end && self.parent.exited < due:
		return proceed // nobody was left to log it, or the trace ended first
	case self.started >= due:
		return m.objectLater(due, r, want)
	case self.started < m.at:
		return m.object(self.started, r, m.about(self, "%s goes on with its children before its start returns"))
	case self.result != result:
		return m.object(self.started, r, want)
	}
	return proceed
}

func (m *machine) failStart(result Result, r rule) outcome {
	if next := min(m.nextOutput(), m.self.exited); next < m.end {
		return m.object(min(next, max(m.self.started, m.at)), r, m.aboutWith(m.self, "the start of %s returns %s", result.String()))
	}
	if o := m.returnStart(result, r); o != proceed {
		return o
	}
	if m.self.started == m.end {
		return m.finish(m.at)
	}
	return m.finish(m.self.started)
}
