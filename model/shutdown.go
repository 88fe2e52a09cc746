package model

import "time"

// signal applies the shutdown policy of slot n from now on, judges how its process ended, and retires it.
func (m *machine) signal(n int32, r rule) outcome {
	p, policy := m.slots[n].proc, m.specAt(n).Shutdown
	why := r
	if m.specAt(n).Restart == Temporary {
		why = restartTemporary
	}
	m.retire(n, why)
	if p.exited < m.end {
		m.take(p.letter)
	} else {
		m.waits = append(m.waits, wait{p, true})
	}
	if p.exited <= m.at {
		return m.include(p, m.undisturbed())
	}
	if o := m.checkPolicy(p, policy, r); o != proceed {
		return o
	}
	return m.include(p, m.stopped(p, policy, r))
}

func (m *machine) checkPolicy(p *process, policy Shutdown, r rule) outcome {
	if policy == BrutalKill {
		return m.checkBrutalKill(p, r)
	}
	if !p.isSupervisor() {
		if o := m.checkSignal(p, r); o != proceed {
			return o
		}
	}
	return m.checkKillTime(p, policy)
}

// stopped is the fate of a child that is stopped now.
func (m *machine) stopped(p *process, policy Shutdown, r rule) fate {
	if policy == BrutalKill {
		return fate{stopAt: m.never, killable: true}
	}
	return fate{stopAt: m.at, reason: ReasonShutdown, rule: r, killable: m.timedOut(p, policy)}
}

// timedOut reports whether the shutdown time ran out while both p and its supervisor lived.
func (m *machine) timedOut(p *process, policy Shutdown) bool {
	return policy != Infinity && m.times[min(p.exited, m.self.exited)]-m.times[m.at] >= time.Duration(policy)
}

func (m *machine) checkBrutalKill(p *process, r rule) outcome {
	m.covered.exercise(shutdownBrutal)
	want := m.signalling(p, BrutalKill)
	switch {
	case p.told < p.exited:
		return m.objectLater(p.told, shutdownBrutal, want)
	case p.exited >= m.due():
		return m.objectLater(m.due(), r, want)
	}
	return proceed
}

func (m *machine) checkKillTime(p *process, policy Shutdown) outcome {
	killed := p.unexplainedKill() && p.exited < m.self.exited
	if policy == Infinity {
		m.covered.exerciseIf(m.times[p.exited] > m.times[m.at], shutdownInfinity)
		if killed {
			return m.objectLater(p.exited, shutdownInfinity, m.about(p, "%s is left to end by itself"))
		}
		return proceed
	}
	grace, took := time.Duration(policy), m.times[p.exited]-m.times[m.at]
	leftBehind := !m.mayHalt && p.exited > m.self.exited && m.timedOut(p, policy)
	switch {
	case killed && took < grace:
		return m.objectLater(p.exited, shutdownGrace, m.aboutTime(p, "%s has %s to end by itself", grace))
	case leftBehind || m.overruns(m.at, min(p.exited, m.self.exited), grace):
		want := m.aboutTime(p, "%s is killed %s after its stop signal", grace)
		return m.objectLater(min(m.limitAfter(m.at, grace), m.self.exited), shutdownTimeout, want)
	}
	m.covered.exerciseIf(took > 0, shutdownGrace)
	m.covered.exerciseIf(killed, shutdownTimeout)
	m.covered.reachIf(!killed && took == grace && grace > 0, exitAtTimeout)
	m.covered.reachIf(killed && p.isSupervisor(), subtreeTimedOut)
	m.covered.reachIf(killed && len(p.calls) > 0 && m.calls[p.calls[len(p.calls)-1]].reply == nil, blockedUntilKilled)
	return proceed
}

// checkSignal demands that worker p sees the signal, unless it ends before it can.
func (m *machine) checkSignal(p *process, r rule) outcome {
	m.covered.exercise(stopSignal)
	want := m.signalling(p, Infinity)
	if limit := m.limit(m.self, m.unblocked(p, m.at)); min(p.signalled, p.exited) >= limit {
		if p.told == p.exited && p.told < m.end {
			r = stopSignal
		}
		return m.objectLater(limit, r, want)
	}
	if p.signalled < m.end && m.events[p.signalled].Reason != ReasonShutdown {
		return m.objectLater(p.signalled, stopSignal, want)
	}
	return proceed
}
