package match

import (
	"slices"

	"github.com/supsim/supsim/model/internal/spec"
)

// stop is the expected end of one child: a kill, or a signal and a wait.
type stop struct {
	child       *Process
	first, wait *spec.Action // wait is nil for a kill
	from        Pos          // when it began, or never
}

// matchStops matches stops that are expected together, and waits until all their children have ended.
func (m *machine) matchStops(expected []spec.Action) outcome {
	m.stops = m.stops[:0]
	for i := range expected {
		if a := &expected[i]; a.Do == spec.Wait {
			m.stops[len(m.stops)-1].wait = a
		} else {
			m.stops = append(m.stops, stop{child: &m.Procs[a.Proc], first: a, from: m.Never})
		}
	}
	lastMoment := m.at
	if expected[0].AnyOrder {
		lastMoment = m.placeStops()
	}
	// A supervisor that is killed, or whose trace ends, may not have got to every child.
	isCutShort := m.mayBeCutShort && m.self.Exited < m.Deadline(m.self, lastMoment)
	last, told, skipped := &m.stops[0], 0, false
	for i := range m.stops {
		s := &m.stops[i]
		if s.from == m.Never {
			s.from = m.latestMoment(s)
			if isCutShort && !m.wasStopped(s) {
				s.from, skipped = m.Never, true
				continue
			}
		}
		if o := m.matchStop(s); o != proceed {
			return o
		}
		if s.child.Stopped < m.End {
			told++
		}
		if last.from == m.Never || s.child.Exited > last.child.Exited {
			last = s
		}
	}
	if o := m.takeStopOutputs(told); o != proceed {
		return o
	}
	if skipped {
		return m.cutStopsShort()
	}
	if o := m.await(last.child.Exited, last.first, last.child); o != proceed {
		return o
	}
	return m.afterStops(last.child)
}

// cutStopsShort ends the execution of a supervisor that has not got to all of its stops.
func (m *machine) cutStopsShort() outcome {
	for i := range m.stops {
		if o := m.leaveUnlinked(m.stops[i].child, m.self.Exited, m.self.Reason); o != proceed {
			return o
		}
	}
	return m.cutShort()
}

// afterStops tells the spec that the children have ended.
func (m *machine) afterStops(last *Process) outcome {
	if m.LosesExits && m.mayBeCutShort && m.nextOutput() == m.End && m.loses(&Message{At: min(last.Exited, m.at), Child: last}) {
		return m.cutShort()
	}
	for i := range m.stops {
		m.feed(spec.ChildEnded, m.stops[i].child.ID)
	}
	return proceed
}

// takeStopOutputs consumes the given number of outputs, each of which must be a signal or a kill of these stops.
func (m *machine) takeStopOutputs(told int) outcome {
	for ; told > 0; told-- {
		next := m.output(spec.Signal, m.End)
		if next == nil {
			next = m.output(spec.Kill, m.End)
		}
		if next == nil || !m.served[next.Child.Starting] || !m.isBeingStopped(next.Child) {
			s := slices.IndexFunc(m.stops, func(s stop) bool {
				return s.child.Stopped < m.End && s.child.Stopped != m.nextOutput() && s.child.Stopped > m.at
			})
			return m.missing(m.stops[max(s, 0)].first, m.stops[max(s, 0)].child)
		}
		m.outputs++
	}
	return proceed
}

// isBeingStopped reports whether p, which is accounted for, was alive when the present stops began.
func (m *machine) isBeingStopped(p *Process) bool { return p.OK && p.Exited > m.at }

// placeStops finds a moment for each stop that may go in any order: now, or when an earlier one is over.
// It returns the last such moment.
func (m *machine) placeStops() Pos {
	moments, moment := []Pos{m.at}, m.at
	for left := len(m.stops); len(moments) > 0; {
		if moment, moments = moments[0], moments[1:]; moment >= m.self.Exited {
			return m.self.Exited
		}
		for i := 0; i < len(m.stops) && left > 0; i++ {
			if s := &m.stops[i]; s.from == m.Never && m.fits(s, moment) {
				s.from, left = moment, left-1
				if s.child.Exited > moment {
					moments = append(moments, s.child.Exited)
				}
			}
		}
		slices.Sort(moments)
	}
	return moment
}

// latestMoment is when a stop that has not been placed had its last chance to begin.
func (m *machine) latestMoment(s *stop) Pos {
	moment := m.at
	for i := 0; s.first.AnyOrder && i < len(m.stops); i++ {
		other := &m.stops[i]
		if other != s && other.from < m.Never && other.child.Exited < min(s.child.Stopped, s.child.Exited, m.self.Exited) {
			moment = max(moment, other.child.Exited)
		}
	}
	return moment
}

func (m *machine) fits(s *stop, from Pos) bool {
	at := *s
	at.from = from
	if _, wrong := m.stopMismatch(&at); wrong {
		return false
	}
	return !s.child.IsSupervisor() || m.phase == relaxed || m.Matcher.judge(s.child, m.signalOf(&at)).accepted
}

// wasStopped reports whether a supervisor that was cut short had got as far as this stop.
func (m *machine) wasStopped(s *stop) bool {
	p := s.child
	if p.Exited <= s.from || p.Stopped < m.End || m.fits(s, s.from) {
		return true
	}
	if !m.Locate || !p.IsSupervisor() {
		return false
	}
	// If both executions fail, report the one that gets further.
	stopped, left := m.Matcher.judge(p, m.signalOf(s)), m.Matcher.judge(p, m.linkSignal(p, m.self.Exited, m.self.Reason))
	return !left.accepted && !stopped.accepted && stopped.failsAt > left.failsAt
}

func (m *machine) matchStop(s *stop) outcome {
	if m.served[s.child.Starting] {
		return proceed // its exit was lost
	}
	if mismatch, wrong := m.stopMismatch(s); wrong {
		if o := m.refuseLater(mismatch); o != proceed {
			return o
		}
	}
	m.expect(s.first, s.from, s.child)
	if s.wait != nil {
		m.expect(s.wait, s.from, s.child)
		if m.timedOut(s) && s.child.KilledByParent() {
			kill := m.killOnTimeout(s)
			m.expect(&kill, s.child.Exited, s.child)
		}
	}
	return m.include(s.child, m.signalOf(s))
}

// signalOf is what a stop does to a child supervisor.
func (m *machine) signalOf(s *stop) parentSignal {
	switch {
	case s.child.Exited <= s.from:
		return m.undisturbed()
	case s.wait == nil:
		return parentSignal{at: m.Never, killable: true}
	}
	signal := parentSignal{at: s.from, reason: s.first.Reason, cause: s.first.Cause, killable: m.timedOut(s)}
	if m.decided.at == s.from && len(m.stops) == 1 && m.nextOutput() >= min(m.NextQuiet(m.self, s.from), m.End) {
		signal.cause = m.decided.rule // the signal may be the only effect of the decision, so its rule is to blame
	}
	return signal
}

// timedOut reports whether the shutdown time ran out while both the child and its supervisor lived.
func (m *machine) timedOut(s *stop) bool {
	return s.wait.For != spec.Forever && s.child.Exited > s.from && m.atMostSince(s.from, min(s.child.Exited, m.self.Exited)) >= s.wait.For
}

// killOnTimeout asks the spec for the action that follows a timeout. That changes no state.
func (m *machine) killOnTimeout(s *stop) spec.Action {
	m.scratch = m.supervisor.Step(m.scratch[:0], &spec.Input{Kind: spec.TimedOut, ID: s.child.ID})
	return m.scratch[0]
}

// stopMismatch finds what is wrong with how a child ended, if the stop began at s.from.
func (m *machine) stopMismatch(s *stop) (_ Mismatch, wrong bool) {
	m.charge()
	p := s.child
	switch {
	case p.Stopped < s.from:
		return s.mismatch(p.Stopped, Premature, s.first), true
	case p.Exited <= s.from:
		return Mismatch{}, false
	case s.wait != nil:
		return m.signalMismatch(s)
	case p.Stopped < p.Exited:
		return s.mismatch(p.Stopped, Wrong, s.first), true
	case p.Exited >= m.Deadline(m.self, s.from):
		return s.mismatch(m.Deadline(m.self, s.from), Missing, s.first), true
	}
	return Mismatch{}, false
}

// signalMismatch demands that a worker sees the signal, unless it ends before it can, and that a child is killed
// when its time is up and no sooner.
func (m *machine) signalMismatch(s *stop) (_ Mismatch, wrong bool) {
	p, self, grace := s.child, m.self, s.wait.For
	if !p.IsSupervisor() {
		if limit := m.Deadline(self, m.Unblocked(p, s.from)); min(p.Signalled, p.Exited) >= limit {
			if p.Stopped == p.Exited && p.Stopped < m.End && m.timedOut(s) && !m.overruns(s.from, p.Exited, grace) {
				return s.mismatch(limit, Wrong, s.first), true // it was killed with no signal
			}
			return s.mismatch(limit, Missing, s.first), true
		}
		if p.Signalled < m.End && !m.NoSignalReason && !m.allowsSignal(s.first, p.Signal) {
			return s.mismatch(p.Signalled, Wrong, s.first), true
		}
	}
	if p.KilledByParent() && p.Exited < self.Exited && (grace == spec.Forever || m.atMostSince(s.from, p.Exited) < grace) {
		return s.mismatch(p.Exited, Wrong, s.wait), true
	}
	leftBehind := !m.mayBeCutShort && p.Exited > self.Exited && m.timedOut(s)
	if grace != spec.Forever && (leftBehind || m.overruns(s.from, min(p.Exited, self.Exited), grace)) {
		kill := m.killOnTimeout(s)
		kill.For = grace
		return s.mismatch(min(m.DeadlineAfter(s.from, m.uncertainty(s.from)+grace), self.Exited), Missing, &kill), true
	}
	return Mismatch{}, false
}

func (s *stop) mismatch(at Pos, kind Kind, expected *spec.Action) Mismatch {
	return Mismatch{At: at, Kind: kind, Expected: *expected, Child: s.child}
}

// allowsSignal narrows a reason that a deviation leaves open to those given to this supervisor, or to one above it.
func (m *machine) allowsSignal(a *spec.Action, reason spec.Reason) bool {
	if a.Reason != spec.AnyReason {
		return allows(a, reason)
	}
	for p := m.self; p.Number != 0; p = p.Parent {
		if gave(p.Children, reason) || p != m.self && p.Reason == reason || slices.ContainsFunc(p.Calls, func(c *Call) bool { return c.Reason == reason }) {
			return true
		}
	}
	return false
}

// allows reports whether a signal or an exit may have this reason.
func allows(a *spec.Action, reason spec.Reason) bool {
	return a.Reason == reason || a.Reason == spec.AnyReason || a.OrShutdown && reason == spec.ReasonShutdown
}
