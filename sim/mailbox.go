package sim

import "time"

// envelope is a message on its way. Envelopes are numbered from 1, so that 0 stands for none.
type envelope struct {
	next int32 // in its lane, or in the list of free envelopes
	exit bool
	// Only an explorer needs these.
	interchangeable bool // it is an interchangeable exit
	step            int  // the one that sent it
}

// lane holds the envelopes that one sender sent to one mailbox at one instant, in order.
type lane struct {
	at                time.Duration
	from, first, last int32
}

// mailbox holds lanes in the order of their instants. The first envelope of any lane of the oldest instant may be next.
type mailbox struct {
	lanes  []lane
	head   int
	oldest int // how many lanes from head on share its instant

	// lasts maps a sender to its last envelope of the instant lastsAt, once there are too many lanes to search.
	lasts   map[int32]int32
	lastsAt time.Duration

	few [2]lane // the first memory of lanes
}

const searchedLanes = 8

type envelopeStore struct {
	envelopes []envelope
	free      int32
}

func (o *envelopeStore) resetEnvelopes() {
	o.envelopes, o.free = append(o.envelopes[:0], envelope{}), 0
}

func (o *envelopeStore) issue(l envelope) int32 {
	n := o.free
	if n == 0 {
		n, o.envelopes = int32(len(o.envelopes)), append(o.envelopes, envelope{})
	}
	o.free, o.envelopes[n] = o.envelopes[n].next, l
	return n
}

// discard frees the envelopes of a task that has ended.
func (o *envelopeStore) discard(m *mailbox) {
	for !m.empty() {
		o.take(m, 0)
	}
}

func (m *mailbox) reset() {
	m.lanes, m.head, m.oldest = m.lanes[:0], 0, 0
	if len(m.lasts) > 0 {
		clear(m.lasts)
	}
}

func (m *mailbox) empty() bool { return m.oldest == 0 }

func (o *envelopeStore) put(m *mailbox, from, n int32, now time.Duration) {
	if m.empty() {
		m.lanes, m.oldest = append(m.lanes, lane{now, from, n, n}), 1
		return
	}
	if last := m.extend(from, n, now); last != 0 {
		o.envelopes[last].next = n
		return
	}
	if len(m.lanes) == cap(m.lanes) && m.head > len(m.lanes)/2 {
		m.lanes, m.head = m.lanes[:copy(m.lanes, m.lanes[m.head:])], 0
	}
	m.lanes = append(m.lanes, lane{now, from, n, n})
	if m.lanes[m.head].at == now {
		m.oldest++
	}
}

// extend notes n as the last envelope from a sender, and returns the one before it in its lane, if there is one.
func (m *mailbox) extend(from, n int32, now time.Duration) (last int32) {
	if len(m.lasts) > 0 && m.lastsAt != now {
		m.lasts = nil // clearing a map costs as much as it has ever held
	}
	if len(m.lasts) == 0 {
		i := len(m.lanes) - 1
		for ; i >= m.head && m.lanes[i].at == now; i-- {
			if l := &m.lanes[i]; l.from == from {
				last, l.last = l.last, n
				return last
			}
		}
		recent := m.lanes[i+1:]
		if len(recent) < searchedLanes {
			return 0
		}
		if m.lastsAt = now; m.lasts == nil {
			m.lasts = map[int32]int32{}
		}
		for _, l := range recent {
			m.lasts[l.from] = l.last
		}
	}
	last, m.lasts[from] = m.lasts[from], n
	return last
}

// take removes the first envelope of the ith lane. The envelope can be read until the next is issued.
func (o *envelopeStore) take(m *mailbox, i int) (from, n int32) {
	lanes := m.lanes[m.head:]
	if i > 0 {
		lanes[0], lanes[i] = lanes[i], lanes[0]
	}
	from, n = lanes[0].from, lanes[0].first
	lanes[0].first = o.envelopes[n].next
	o.envelopes[n].next, o.free = o.free, n
	if lanes[0].first != 0 {
		return from, n
	}
	if len(m.lasts) > 0 && lanes[0].at == m.lastsAt {
		delete(m.lasts, from)
	}
	if len(lanes) == 1 {
		m.reset()
		return from, n
	}
	m.head++
	if m.oldest--; m.oldest == 0 {
		for lanes = lanes[1:]; m.oldest < len(lanes) && lanes[m.oldest].at == lanes[0].at; {
			m.oldest++
		}
	}
	return from, n
}

// post delivers an envelope and returns its number, or 0 if its receiver has ended.
func (s *scheduler) post(from, to *task, exit bool) int32 {
	l := envelope{exit: exit}
	if s.explorer != nil {
		l.interchangeable, l.step = exit && from.unordered == to, s.steps
		s.explorer.posted(l.sender(from.id), to.id)
	}
	if to.state == ended {
		return 0
	}
	n := s.issue(l)
	s.put(&to.mailbox, from.id, n, s.now)
	if to.state == receiving && !to.queued {
		s.timers.Cancel(&to.timer)
		s.ready.pushBack(to)
	}
	return n
}

// receive returns the envelope that has woken t, or 0 for a timeout.
func (s *scheduler) receive(t *task) (from, n int32) {
	choices := t.mailbox.oldest
	if s.mayTimeOut(t) {
		choices++
	}
	i := 0
	if choices > 1 {
		i = s.pickLane(choices)
	}
	if i < t.mailbox.oldest {
		return s.take(&t.mailbox, i)
	}
	return 0, 0
}

// mayTimeOut reports whether a receiving task's deadline has come, with no envelope ahead of it.
func (s *scheduler) mayTimeOut(t *task) bool {
	m := &t.mailbox
	return t.deadline <= s.now && (m.empty() || m.lanes[m.head].at >= t.deadline)
}
