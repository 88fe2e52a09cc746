package match

import "github.com/supsim/supsim/model/internal/spec"

// choice is a point at which the supervisor was idle, and how far the search through its options has come.
type choice struct {
	cursor
	steps, below, marks, timers, branches int
	options                               options
	last                                  pick
	tried                                 bool
}

// search looks, depth first, for an order of service that explains the supervisor's events.
// The trace nearly always says which message comes next, so a conforming run needs little backtracking.
func (m *machine) search(p *Process, signal parentSignal) bool {
	m.self, m.signal, m.delayedDeadEnds = p, signal, 0
	m.mayBeCutShort = p.Exited == m.End || p.Reason == spec.ReasonKilled && (p.FaultKilled || signal.killable)
	m.rewind(complete)
	defer m.unmark(0)
	return m.tryOrders(m.deadEndLimit)
}

// rewind goes to the supervisor's start.
func (m *machine) rewind(p phase) {
	m.unmark(0)
	m.phase, m.deadEnds = p, nil
	m.cursor, m.call = cursor{at: m.self.Starting, signalAt: m.signal.at, woke: wake{at: m.Never}}, nil
	m.supervisor.reset()
	m.steps, m.below = m.steps[:m.judged], m.below[:0]
	m.timers.reset()
	m.choices, m.branches = emptied(m.choices), m.branches[:0]
	m.choose().options = options{stage: onlyFirst, first: pick{source: fromStart, at: m.self.Starting}}
}

// tryOrders is the loop of the search. It gives up after more dead ends than the limit.
func (m *machine) tryOrders(limit int) bool {
	for len(m.choices) > 0 {
		if m.Budget--; m.Budget < 0 {
			return false
		}
		top := &m.choices[len(m.choices)-1]
		if !m.nextBranch(top) && !m.nextPick(&top.options, &top.last) {
			switch {
			case m.booted && (m.phase == relaxed && m.nextStart() == nil || m.serveNoMore(top.tried) == accepted):
				return true
			case len(m.deadEnds) > limit:
				m.gaveUp = m.gaveUp || m.phase == complete
				return false
			case !m.needsSolver():
				m.backtrack()
			case m.searchWithSolver():
				return true
			}
			continue
		}
		top.tried, m.branch = true, top.branches
		o := m.serve(top.last, top.options.before)
		if o == proceed && m.isHarmless(top) {
			top.options.stage = exhausted
		}
		switch {
		case o == accepted:
			return true
		case o == proceed && m.worthGoingOn():
			m.skipServed()
			next := m.choose()
			m.findOptions(&next.options)
		default:
			m.restore()
		}
	}
	return false
}

func (m *machine) choose() *choice {
	c := extend(&m.choices)
	c.cursor, c.options, c.last, c.tried = m.cursor, options{}, pick{}, false
	c.steps, c.below, c.marks, c.timers, c.branches = len(m.steps), len(m.below), len(m.marks), len(m.timers.log), len(m.branches)
	m.supervisor.save(len(m.choices) - 1)
	return c
}

// restore goes back to the latest choice.
func (m *machine) restore() {
	top := len(m.choices) - 1
	c := &m.choices[top]
	m.cursor, m.steps, m.below = c.cursor, m.steps[:c.steps], m.below[:c.below]
	m.supervisor.restore(top)
	m.unmark(c.marks)
	m.timers.undo(c.timers)
}

// backtrack leaves a choice whose options all failed, and remembers it, as other orders often lead to the same state.
func (m *machine) backtrack() {
	m.restore()
	if m.choices = m.choices[:len(m.choices)-1]; len(m.choices) == 0 {
		return
	}
	if m.deadEnds == nil {
		m.deadEnds = map[uint64]struct{}{}
	}
	m.deadEnds[m.key()] = struct{}{}
	m.restore()
}

func (m *machine) worthGoingOn() bool {
	if m.deferred != nil && m.deferred.at <= m.at {
		m.record(*m.deferred)
		return false
	}
	if c := m.firstUnexplained(); c != nil && c.Replied < m.at {
		m.refuse(premature(c))
		return false
	}
	if m.deadEnds == nil {
		return true
	}
	_, dead := m.deadEnds[m.key()]
	return !dead
}

func (m *machine) key() uint64 {
	key := mix(m.hash+m.supervisor.fingerprint(m.self.PeriodChanges), uint64(m.at)<<32|uint64(m.outputs))
	key = mix(mix(key, uint64(m.asked)), uint64(m.taken))
	if m.woke.at == m.at {
		key = mix(mix(key, uint64(m.woke.earliest)), uint64(m.woke.latest))
	}
	if m.deferred != nil {
		key = mix(key, uint64(m.deferred.at))
	}
	return mix(key, uint64(m.signalAt))
}

// serveNoMore is the last option of an idle supervisor.
func (m *machine) serveNoMore(tried bool) outcome {
	next := m.oldestArrival()
	if mismatch, wrong := m.timerMismatch(); wrong {
		if next >= mismatch.At || !tried {
			m.refuse(mismatch)
		}
		return refused
	}
	if m.mayBeCutShort && m.nextOutput() == m.End && (next >= m.self.Exited || m.self.Exited < m.Deadline(m.self, max(m.at, next))) {
		return m.cutShort()
	}
	if tried {
		return refused
	}
	return m.refuse(Mismatch{At: min(m.nextOutput(), m.self.Exited), Kind: Unprompted})
}
