package sim

import "time"

// letter is a message on its way. Letters are numbered from 1, so that 0 stands for none.
type letter struct {
	next  int32 // in its lane, or in the list of free letters
	exit  bool
	alike bool // it is an interchangeable exit
	step  int  // the one that sent it
}

// lane holds the letters that one sender sent to one mailbox at one instant, in order.
type lane struct {
	at                time.Duration
	from, first, last int32
}

// mailbox holds lanes in the order of their instants. The first letter of any lane of the oldest instant may be next.
type mailbox struct {
	lanes  []lane
	head   int
	oldest int // how many lanes from head on share its instant

	// lasts maps a sender to its last letter of the instant lastsAt, once there are too many lanes to search.
	lasts   map[int32]int32
	lastsAt time.Duration
}

const searchedLanes = 8

type postOffice struct {
	letters []letter
	free    int32
}

func (o *postOffice) resetLetters() { o.letters, o.free = append(o.letters[:0], letter{}), 0 }

func (o *postOffice) issue(l letter) int32 {
	n := o.free
	if n == 0 {
		n, o.letters = int32(len(o.letters)), append(o.letters, letter{})
	}
	o.free, o.letters[n] = o.letters[n].next, l
	return n
}

// discard frees the letters of a task that has ended.
func (o *postOffice) discard(m *mailbox) {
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

func (o *postOffice) put(m *mailbox, from, n int32, now time.Duration) {
	if !m.empty() {
		if last := m.extend(from, n, now); last != 0 {
			o.letters[last].next = n
			return
		}
		if len(m.lanes) == cap(m.lanes) && m.head > len(m.lanes)/2 {
			m.lanes, m.head = m.lanes[:copy(m.lanes, m.lanes[m.head:])], 0
		}
	}
	m.lanes = append(m.lanes, lane{now, from, n, n})
	if m.lanes[m.head].at == now {
		m.oldest++
	}
}

// extend notes n as the last letter from a sender, and returns the one before it in its lane, if there is one.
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

// take removes the first letter of the ith lane. The letter can be read until the next is issued.
func (o *postOffice) take(m *mailbox, i int) (from, n int32) {
	lanes := m.lanes[m.head:]
	lanes[0], lanes[i] = lanes[i], lanes[0]
	from, n = lanes[0].from, lanes[0].first
	lanes[0].first = o.letters[n].next
	o.letters[n].next, o.free = o.free, n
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

// post delivers a letter and returns its number, or 0 if its receiver has ended.
func (s *scheduler) post(from, to *task, exit bool) int32 {
	l := letter{exit: exit, alike: exit && from.gatherer == to, step: s.steps}
	if s.explorer != nil {
		s.explorer.posted(l.sender(from.id), to.id)
	}
	if to.state == ended {
		return 0
	}
	n := s.issue(l)
	s.put(&to.mailbox, from.id, n, s.now)
	if to.state == receiving && !to.queued {
		s.timers.remove(to)
		s.ready.pushBack(to)
	}
	return n
}

// receive waits for a letter, and returns 0 for a timeout.
func (s *scheduler) receive(t *task, deadline time.Duration) (from, n int32) {
	s.sleep(t, deadline, receiving)
	choices := t.mailbox.oldest
	if s.mayTimeOut(t) {
		choices++
	}
	if i := s.pickLane(choices); i < t.mailbox.oldest {
		return s.take(&t.mailbox, i)
	}
	return 0, 0
}

// mayTimeOut reports whether a receiving task's deadline has come, with no letter ahead of it.
func (s *scheduler) mayTimeOut(t *task) bool {
	m := &t.mailbox
	return t.deadline <= s.now && (m.empty() || m.lanes[m.head].at >= t.deadline)
}
