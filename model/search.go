package model

// choice is a point at which the supervisor was idle, and how far the search through its options has come.
type choice struct {
	state
	slotEdits, takes int
	options          options
	last             pick
	unsure           bool // last is still to be tried with its second reading
	tried            bool
}

// search looks, depth first, for an order of service that explains the supervisor's events.
// The trace nearly always says which message comes next, so a conforming run needs little backtracking.
func (m *machine) search() bool {
	if o := m.boot(); o != proceed {
		return o == accepted
	}
	m.booted = true
	m.choose()
	for len(m.choices) > 0 {
		if m.budget--; m.budget < 0 {
			return false
		}
		top := &m.choices[len(m.choices)-1]
		m.secondReading, m.unsure = top.unsure, false
		if !top.unsure && !m.nextPick(&top.options, &top.last) {
			if m.rest(top.tried) == accepted {
				return true
			}
			m.backtrack()
			continue
		}
		top.tried = true
		o := m.serve(top.last)
		top.unsure = m.unsure && !m.secondReading
		if o == proceed && m.costsNothing(top) {
			top.options.stage, top.unsure = exhausted, false
		}
		switch {
		case o == accepted:
			return true
		case o == proceed && m.worthGoingOn():
			m.choose()
		default:
			m.restore(top)
		}
	}
	return false
}

// costsNothing reports whether the pick just served was a call that fits now, changes nothing whenever it is served,
// and puts off nothing else. No other option of its choice can then do better.
func (m *machine) costsNothing(c *choice) bool {
	if c.last.source != fromInbox || m.doom != c.doom || c.last.at > max(c.at, c.options.first) {
		return false
	}
	call := m.self.inbox[c.last.letter].call
	return call != nil && call.readsOnly()
}

func (m *machine) choose() {
	m.skipRead()
	m.choices = append(m.choices, choice{state: m.state, slotEdits: len(m.edits), takes: len(m.takes), options: m.options()})
}

func (m *machine) restore(c *choice) {
	m.state = c.state
	m.books.undo(c.slotEdits)
	m.mailbox.undo(c.takes)
}

// backtrack leaves a choice whose options all failed, and remembers it, as other orders often lead to the same state.
func (m *machine) backtrack() {
	m.restore(&m.choices[len(m.choices)-1])
	if m.deadEnds == nil {
		m.deadEnds = map[uint64]struct{}{}
	}
	m.deadEnds[m.key()] = struct{}{}
	if m.choices = m.choices[:len(m.choices)-1]; len(m.choices) > 0 {
		m.restore(&m.choices[len(m.choices)-1])
	}
}

func (m *machine) worthGoingOn() bool {
	if m.doom != nil && m.doom.at <= m.at {
		m.record(*m.doom)
		return false
	}
	if c := m.firstUnexplained(); c != nil && c.replied < m.at {
		m.object(c.replied, callWhileBusy, m.holding(c))
		return false
	}
	if m.deadEnds == nil {
		return true
	}
	_, dead := m.deadEnds[m.key()]
	return !dead
}

func (m *machine) key() uint64 {
	key := mix(m.hash, uint64(m.at)<<32|uint64(m.outputs))
	key = mix(key, uint64(m.configAt)<<32|uint64(m.span.restarts-m.span.maybeOut))
	if m.doom != nil {
		key = mix(key, uint64(m.doom.at)<<8|uint64(m.doom.rule))
	}
	return mix(key, uint64(m.suspicion))
}

// mix hashes two words, with the finaliser of SplitMix64.
func mix(a, b uint64) uint64 {
	x := (a^a>>29)*0x9e3779b97f4a7c15 + b + 0x632be59bd9b4e019
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (m *machine) serve(p pick) outcome {
	m.covered.reachIf(p.at > m.earliest(), servedOutOfOrder)
	waited := m.times[p.at] < m.times[m.at]
	m.covered.exerciseIf(waited, arrivalOrder)
	m.at = max(m.at, p.at)
	switch p.source {
	case fromRetries:
		return m.serveRetry()
	case fromParent:
		m.covered.reachIf(waited, stopWaited)
		return m.serveStop(m.fate.reason, m.fate.rule)
	}
	msg := &m.self.inbox[p.letter]
	switch {
	case msg.call == nil:
		m.take(p.letter)
		return m.serveExit(msg.child)
	case msg.call.Op == Stop:
		m.covered.reachIf(waited, stopWaited)
		return m.serveStop(msg.call.Reason, stopRequest)
	}
	m.covered.exerciseIf(waited, callWhileBusy)
	m.answered = msg.call.replied
	o := m.serveCall(msg.call)
	m.answered = m.never
	if o == proceed {
		m.take(p.letter)
	}
	return o
}

// rest is the last option of an idle supervisor: to serve nothing more.
func (m *machine) rest(tried bool) outcome {
	next := m.earliest()
	if m.mayHalt && m.nextOutput() == m.end && (next >= m.self.exited || m.self.exited < m.limit(m.self, max(m.at, next))) {
		return m.halt()
	}
	if tried {
		return refused
	}
	return m.objectToUnprompted()
}
