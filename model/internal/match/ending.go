package match

import (
	"slices"

	"github.com/supsim/supsim/model/internal/spec"
)

func (m *machine) matchExit(a *spec.Action) outcome {
	self := m.self
	switch {
	case self.Exited < min(m.nextOutput(), m.deadline()) && m.nextOutput() < m.End && allows(a, self.Reason):
		return m.refuse(Mismatch{At: m.nextOutput(), Kind: Unprompted}) // the exit is right, and what follows it is not
	case m.nextOutput() < m.End:
		return m.missing(a, nil)
	case self.Exited == m.End && (self.Started == m.End || m.abandoned != nil):
		return m.finish(m.at) // its start was never seen to return, or its end was logged long ago
	case self.Exited >= m.deadline():
		return m.missing(a, nil)
	case m.mayBeCutShort:
		m.expect(a, m.at, nil)
		return m.cutShort()
	case !allows(a, self.Reason) || a.Rule == spec.RuleEscalation && a.Reason == spec.AnyReason && !gave(self.Children, self.Reason):
		return m.refuse(Mismatch{At: self.Exited, Kind: Wrong, Expected: *a})
	}
	m.expect(a, m.at, nil)
	return m.finish(self.Exited)
}

// gave reports whether a reason is shutdown, or one with which one of the processes ended or failed to start.
func gave(processes []*Process, reason spec.Reason) bool {
	return reason == spec.ReasonShutdown || slices.ContainsFunc(processes, func(p *Process) bool {
		return p.Refusal == reason || p.Reason == reason && p.Signal != reason
	})
}

func (m *machine) matchCrash(a *spec.Action) outcome {
	for m.output(spec.Signal, m.deadline()) != nil || m.output(spec.Kill, m.deadline()) != nil {
		m.outputs++
	}
	if m.nextOutput() < m.End || m.self.Exited >= min(m.deadline(), m.End) || m.self.Reason.Clean() {
		return m.missing(a, nil)
	}
	m.expect(a, m.at, nil)
	for _, p := range m.self.Children[:m.starts] {
		if o := m.leaveUnlinked(p, m.at, spec.AnyReason); o != proceed {
			return o
		}
	}
	if o := m.leaveChildren(m.at, spec.AnyReason); o != proceed {
		return o
	}
	return m.finish(m.self.Exited)
}

// missing refuses this execution because an expected action did not come, unless the supervisor was cut short here.
func (m *machine) missing(a *spec.Action, child *Process) outcome {
	if m.isCutShortNow() {
		return m.cutShort()
	}
	instead := min(m.nextOutput(), m.self.Exited)
	if m.call != nil && m.call.Op != spec.Stop {
		instead = min(instead, m.call.Replied)
	}
	if !m.booted {
		instead = min(instead, m.self.Started)
	}
	if instead < min(m.deadline(), m.End) {
		return m.refuse(Mismatch{At: instead, Kind: Replaced, Expected: *a, Child: child})
	}
	return m.refuse(Mismatch{At: m.deadline(), Kind: Missing, Expected: *a, Child: child})
}

// isCutShortNow reports whether the supervisor was killed, or the trace ended, before the deadline of its next action.
func (m *machine) isCutShortNow() bool {
	return m.mayBeCutShort && m.nextOutput() == m.End && m.self.Exited < m.deadline()
}

// cutShort ends the execution where it stands, and judges the children and the calls that are left.
func (m *machine) cutShort() outcome {
	self := m.self
	if next := m.nextOutput(); next < m.End {
		return m.refuse(Mismatch{At: next, Kind: Unprompted})
	}
	if !m.booted && self.Started < m.End {
		return m.refuse(Mismatch{At: self.Started, Kind: Premature, Expected: spec.Action{Do: spec.Return, Rule: spec.RuleStartSynchronous}})
	}
	if self.Exited < m.End || m.abandoned != nil {
		m.addInput(spec.Killed, self.Exited, self.Exited)
		m.scratch = m.supervisor.Step(m.scratch[:0], &spec.Input{Kind: spec.Killed})
		return m.finish(self.Exited)
	}
	if o := m.leaveChildren(m.End, ""); o != proceed {
		return o
	}
	for _, c := range self.Calls[m.unread.call:] {
		if !m.served[c.Called] && c.Reply != nil {
			if o := m.refuseLater(premature(c)); o != proceed {
				return o
			}
		}
	}
	return m.accept()
}

// finish judges the children and the calls that are left when the supervisor has ended, at the position death.
func (m *machine) finish(death Pos) outcome {
	if o := m.leaveChildren(m.self.Exited, m.self.Reason); o != proceed {
		return o
	}
	self, done := m.self, m.at
	if m.abandoned != nil {
		self, death = m.abandoned, m.abandoned.Exited
		done = min(done, death)
	}
	for _, c := range self.Calls[m.unread.call:] {
		if m.served[c.Called] {
			continue
		}
		m.scratch = m.supervisor.Step(m.scratch[:0], &spec.Input{Kind: spec.Called, Call: c.Call})
		m.addAction(&m.scratch[0], death).Call = c
		if mismatch, wrong := m.lastAnswerMismatch(self, c, &m.scratch[0], done, death); wrong {
			if o := m.refuseLater(mismatch); o != proceed {
				return o
			}
		}
	}
	return m.accept()
}

// leaveChildren judges the children that the supervisor never stopped. If it died, its links tell them why.
func (m *machine) leaveChildren(death Pos, reason spec.Reason) outcome {
	for _, p := range m.self.Children[:m.starts] {
		if m.settled == m.starts {
			break
		} else if m.served[p.Starting] {
			continue
		}
		signal := m.linkSignal(p, death, reason)
		if o := m.include(p, signal); o != proceed {
			return o
		}
		if signal.at == m.Never {
			continue
		}
		link := spec.Action{Do: spec.Signal, ID: p.ID, Reason: reason, Rule: spec.RuleKilledSupervisor}
		m.expect(&link, death, p)
		if p.IsSupervisor() || !p.OK {
			continue
		}
		if limit := m.linkDeadline(p); min(p.Signalled, p.Exited) >= limit {
			if o := m.refuseLater(Mismatch{At: limit, Kind: Missing, Expected: link, Child: p}); o != proceed {
				return o
			}
		}
	}
	return proceed
}

// leaveUnlinked handles the bug unlinks-before-stop: the supervisor died as it began to stop p, and p never noticed.
func (m *machine) leaveUnlinked(p *Process, death Pos, reason spec.Reason) outcome {
	if !m.Allowed.Has(spec.UnlinksBeforeStop) || m.phase == relaxed || m.served[p.Starting] || m.self.Exited == m.End {
		return proceed
	}
	unaware := p.Signalled == m.End && p.Exited >= m.linkDeadline(p)
	if p.IsSupervisor() {
		unaware = !m.Matcher.judge(p, m.linkSignal(p, death, reason)).accepted
	}
	if unaware && m.Deviates(spec.UnlinksBeforeStop) {
		return m.include(p, m.undisturbed())
	}
	return proceed
}

// linkDeadline is the first event that comes too late for worker p to notice the death of its supervisor.
func (m *machine) linkDeadline(p *Process) Pos {
	return m.Deadline(p, m.Unblocked(p, max(m.self.Exited, p.Started)))
}

// linkSignal is the signal that p gets through its link if its supervisor dies.
func (m *machine) linkSignal(p *Process, death Pos, reason spec.Reason) parentSignal {
	switch {
	case death == m.End || p.Exited < death:
		return m.undisturbed()
	case m.NoSignalReason:
		reason = spec.AnyReason
	}
	return parentSignal{at: death, reason: reason, cause: spec.RuleKilledSupervisor}
}
