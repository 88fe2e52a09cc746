package model

func (m *machine) serveStop(reason Reason, cause rule) outcome {
	m.covered.exercise(stopRequest)
	return m.terminate(reason, cause, stopReason)
}

// terminate stops every child and exits. cause is broken if it does not set about that, and ending if it
// exits with another reason.
func (m *machine) terminate(reason Reason, cause, ending rule) outcome {
	m.stopping = true
	m.decide(cause)
	m.covered.exercise(ending)
	outputs := m.outputs
	if o := m.stopAll(cause); o != proceed {
		return o
	}
	self, want := m.self, m.aboutWith(m.self, "%s exits with %s", string(reason))
	switch {
	case m.nextOutput() < m.end || self.exited >= m.due():
		if self.exited == m.end && self.started == m.end && m.nextOutput() == m.end {
			return m.finish(m.at) // its start was never seen to return, so its exit need not be either
		}
		if m.outputs > outputs && !m.startsRemain() {
			cause = ending
		}
		return m.missing(cause, want)
	case self.exited == m.end || m.mayHalt:
		return m.halt()
	case self.reason != reason:
		return m.object(self.exited, ending, want)
	}
	return m.finish(self.exited)
}

// stopAll stops every child, for a cause that is blamed if the supervisor shows no sign of stopping.
func (m *machine) stopAll(cause rule) outcome {
	first, later := stopOrder, stopOrder
	concurrent := m.isPool() || !m.dialect.Features.Has(HasOrderedStop)
	switch {
	case m.isPool():
		first, later = poolStopConcurrent, poolStopConcurrent
	case concurrent:
		first, later = cause, cause
	}
	if m.startsRemain() || !m.booted {
		first, later = cause, cause
	} else if min(m.nextOutput(), m.self.exited) >= min(m.due(), m.end) {
		first = cause
	}
	if concurrent {
		return m.stopAtOnce(first)
	}
	stopped := 0
	for n := m.roll.last; n != noSlot; n = m.slots[n].prev {
		if m.slots[n].state != Running {
			continue
		}
		if m.slots[n].proc.exited > m.at {
			stopped++
		}
		m.covered.exerciseIf(stopped > 1, stopOrder)
		if o := m.stop(n, first, swallowedByStop); o != proceed {
			return o
		}
		if stopped > 0 {
			first = later
		}
	}
	return proceed
}

// stop ends the child in slot n, if it has a process, and waits for it.
func (m *machine) stop(n int32, r rule, ifDead situation) outcome {
	s := m.slots[n]
	if s.state != Running {
		m.retire(n, r)
		return proceed
	}
	p := s.proc
	// Nothing shows whether a supervisor that was killed just now had already sent this signal.
	if p.exited > m.at && p.told == m.end && m.mayBreakOff() {
		saved := m.state
		if m.halt() == accepted {
			return accepted
		}
		m.state = saved
	}
	m.covered.reachIf(p.exited <= m.at, ifDead)
	if o := m.signal(n, r); o != proceed {
		return o
	}
	if p.told < m.end {
		if m.nextOutput() != p.told {
			return m.missing(r, m.signalling(p, s.spec.Shutdown))
		}
		m.outputs++
	}
	want := m.about(p, "%s ends")
	if p.told == m.end && !p.isSupervisor() {
		want = m.signalling(p, s.spec.Shutdown)
	}
	return m.await(p.exited, r, want)
}

// stopAtOnce signals every child, then waits for them all.
func (m *machine) stopAtOnce(r rule) outcome {
	done, told, live, skipped := m.at, int32(0), 0, false
	breakingOff := m.mayHalt && m.self.exited < m.due()
	for n := m.roll.last; n != noSlot; n = m.slots[n].prev {
		if m.slots[n].state != Running {
			continue
		}
		p := m.slots[n].proc
		if breakingOff && p.exited > m.at && !m.wasSignalled(p, m.specAt(n).Shutdown, r) {
			skipped = true
			continue
		}
		if p.told < m.end {
			told++
		}
		if p.exited > m.at {
			live++
		}
		m.covered.reachIf(p.exited <= m.at, swallowedByStop)
		if o := m.signal(n, r); o != proceed {
			return o
		}
		done = max(done, p.exited)
	}
	m.covered.exerciseIf(live > 1 && m.isPool(), poolStopConcurrent)
	want := m.about(m.self, "the children of %s end")
	for ; told > 0; told-- {
		next := m.nextOutput()
		if kind := m.events[next].Kind; kind != Signalled && kind != Exited {
			return m.object(next, r, want)
		}
		m.outputs++
	}
	if skipped {
		return m.halt()
	}
	return m.await(done, r, want)
}

// wasSignalled reports whether a supervisor that broke off had got as far as child p.
func (m *machine) wasSignalled(p *process, policy Shutdown, r rule) bool {
	if p.told < m.end {
		return true
	}
	if !p.isSupervisor() || policy == BrutalKill && p.exited >= m.due() {
		return false
	}
	return m.judge(p, m.stopped(p, policy, r)).accepted
}
