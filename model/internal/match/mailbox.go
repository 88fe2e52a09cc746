package match

// retry is a message that the supervisor sent itself.
type retry struct {
	at Pos
	id string
}

// unread holds the index of the first unserved entry in each of the supervisor's lists.
type unread struct {
	message, call, answered int32
	retry, retries          int32
}

func (m *machine) markServed(at Pos) {
	m.served[at] = true
	m.marks = append(m.marks, at)
	m.hash += mix(1, uint64(at))
}

func (m *machine) unmark(keep int) {
	for _, at := range m.marks[keep:] {
		m.served[at] = false
	}
	m.marks = m.marks[:keep]
}

func (m *machine) isServed(i int32) bool {
	message := &m.self.Inbox[i]
	if message.Child != nil {
		return m.served[message.Child.Starting]
	}
	return m.served[message.At]
}

// hash identifies a retry by the position of the failed start that caused it.
func (r retry) hash() uint64 { return mix(2, uint64(r.at)) }

func (m *machine) sendRetry(id string) {
	r := retry{m.at, id}
	m.retries = append(m.retries[:m.unread.retries], r)
	m.unread.retries++
	m.hash += r.hash()
}

func (m *machine) takeRetry() (id string) {
	r := m.retries[m.unread.retry]
	m.unread.retry++
	m.hash -= r.hash()
	return r.id
}

func (m *machine) skipServed() {
	self, u := m.self, &m.unread
	for int(u.message) < len(self.Inbox) && m.isServed(u.message) {
		u.message++
	}
	for int(u.call) < len(self.Calls) && m.served[self.Calls[u.call].Called] {
		u.call++
	}
	for int(u.answered) < len(self.Answered) && m.served[self.Answered[u.answered].Called] {
		u.answered++
	}
}

// firstUnexplained is the unserved call whose answer comes first, or nil.
func (m *machine) firstUnexplained() *Call {
	for _, c := range m.self.Answered[m.unread.answered:] {
		if !m.served[c.Called] {
			return c
		}
	}
	return nil
}

func (m *machine) arrival(i int32) Pos {
	if int(i) < len(m.self.Inbox) {
		return m.self.Inbox[i].At
	}
	return m.Never
}

func (m *machine) retryArrival() Pos {
	if m.unread.retry < m.unread.retries {
		return m.retries[m.unread.retry].at
	}
	return m.Never
}

// oldestArrival is that of the oldest unserved message, which may still lie ahead.
func (m *machine) oldestArrival() Pos {
	return min(m.arrival(m.unread.message), m.retryArrival(), m.signalAt)
}
