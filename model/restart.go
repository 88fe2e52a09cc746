package model

func restartsAfter(spec *Spec, reason Reason) bool {
	return spec.Restart == Permanent || spec.Restart == Transient && !reason.clean()
}

var (
	restartTypeRules = [...]rule{Permanent: restartPermanent, Transient: restartTransient, Temporary: restartTemporary}
	strategyRules    = [...]rule{OneForOne: oneForOneAlone, OneForAll: oneForAllOrder, RestForOne: restForOneOrder, Pool: poolRestart}
)

func (m *machine) serveExit(p *process) outcome {
	if !m.holds(p) {
		return m.object(p.exited, wellFormed, m.about(p, "%s has started before it exits"))
	}
	if o := m.include(p, m.undisturbed()); o != proceed {
		return o
	}
	spec := m.specAt(p.slot)
	cause := restartTypeRules[spec.Restart]
	m.decide(cause)
	m.covered.reachIf(len(p.faults) > 0 && p.exited < m.limit(p, p.started), exitAtStart)
	if restartsAfter(spec, p.reason) {
		m.setState(p.slot, Undefined, noCause)
		return m.restart(p.slot, cause)
	}
	m.retire(p.slot, cause)
	return m.autoShutdown(spec)
}

// autoShutdown follows the end, for good, of a child with the given spec.
func (m *machine) autoShutdown(spec *Spec) outcome {
	switch auto := m.config.AutoShutdown; {
	case auto == Never:
		return proceed
	case !spec.Significant:
		m.covered.exercise(autoOnlySignificant)
		return proceed
	case auto == AnySignificant:
		return m.terminate(ReasonShutdown, autoAny, autoAny)
	}
	left := m.roll.significant
	if m.isPool() {
		left = m.roll.size
	}
	if left == 0 {
		return m.terminate(ReasonShutdown, autoAll, autoAll)
	}
	m.covered.reachIf(left <= m.roll.restarting, restartingHoldsOff)
	m.decide(autoAll)
	m.heldOff = m.at
	return proceed
}

func (m *machine) serveRetry() outcome {
	n := m.takeRetry()
	if s := &m.slots[n]; s.spec == nil || s.state != Restarting {
		m.decide(staleRetry)
		m.covered.reachIf(true, retryDropped)
		m.setState(n, s.state, staleRetry)
		return proceed
	}
	m.decide(restartRetry)
	m.setState(n, Undefined, noCause)
	return m.restart(n, restartRetry)
}

// restart counts a restart of slot n, and either applies the strategy or gives up.
func (m *machine) restart(n int32, cause rule) outcome {
	if !m.admitRestart(cause == restartRetry) {
		p := m.slots[n].proc
		m.covered.reachIf(cause != restartRetry && p.isSupervisor() && len(p.faults) == 0, escalatedTwice)
		return m.terminate(ReasonShutdown, m.exceededRule(), escalation)
	}
	m.decide(strategyRules[m.config.Strategy])
	r := m.restartBlame(cause)
	restartGroup := m.restartOne
	if strategy := m.config.Strategy; strategy == OneForAll || strategy == RestForOne {
		restartGroup = m.restartGroup
	}
	failed, o := restartGroup(n, r)
	if o == proceed && failed != noSlot {
		m.covered.reachIf(m.specAt(failed).Type == Supervisor, subtreeFailedRestart)
		m.setState(failed, Restarting, noCause)
		m.sendRetry(failed)
		m.lastRule = restartRetry
	}
	return o
}

func (m *machine) restartOne(n int32, r rule) (failed int32, o outcome) {
	result, o := m.start(n, r)
	switch {
	case o != proceed || result == StartOK:
		return noSlot, o
	case result != StartIgnore:
		return n, proceed
	case m.isPool():
		m.retire(n, poolForgetsIgnored)
		m.suspicion |= ignoredOnRestart
		m.decide(poolForgetsIgnored)
	default:
		m.setState(n, Undefined, startIgnore)
	}
	return noSlot, proceed
}

func (m *machine) restartGroup(n int32, r rule) (failed int32, o outcome) {
	spared := int32(noSlot) // the last child that is left alone
	if m.config.Strategy == RestForOne {
		spared = m.slots[n].prev
	}
	for i := m.roll.last; i != spared; i = m.slots[i].prev {
		if o := m.stop(i, r, swallowedByRestart); o != proceed {
			return noSlot, o
		}
	}
	first := m.roll.first
	if spared != noSlot {
		first = m.slots[spared].next
	}
	return m.startFrom(first, r)
}
