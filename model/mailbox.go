package model

import "slices"

// mailbox records which messages of the inbox have been served, and the retries that the supervisor sent itself.
type mailbox struct {
	taken   []bool
	takes   []int32 // the undo log of taken
	retries []retry
}

type retry struct {
	at   pos
	slot int32
}

// unread locates what is still to be served.
type unread struct {
	letter, call   int32 // no message, and no call, before these is unserved
	answer         int32 // nor any of the answered calls
	retry, retries int32
}

func (b *mailbox) reset(size int) {
	b.taken = slices.Grow(b.taken[:0], size)[:size]
	clear(b.taken)
	b.takes = b.takes[:0]
}

func (b *mailbox) undo(keep int) {
	for _, letter := range b.takes[keep:] {
		b.taken[letter] = false
	}
	b.takes = b.takes[:keep]
}

func (m *machine) take(letter int32) {
	m.taken[letter] = true
	m.takes = append(m.takes, letter)
	m.hash += mix(1, uint64(letter))
}

func (r retry) hash() uint64 { return mix(2+uint64(r.at)<<8, uint64(r.slot)) }

func (m *machine) sendRetry(slot int32) {
	r := retry{m.at, slot}
	m.retries = append(m.retries[:m.unread.retries], r)
	m.unread.retries++
	m.hash += r.hash()
}

func (m *machine) takeRetry() (slot int32) {
	r := m.retries[m.unread.retry]
	m.unread.retry++
	m.hash -= r.hash()
	return r.slot
}

func (m *machine) skipRead() {
	inbox, u := m.self.inbox, &m.unread
	for int(u.letter) < len(inbox) && m.taken[u.letter] {
		u.letter++
	}
	for int(u.call) < len(inbox) && (m.taken[u.call] || inbox[u.call].call == nil) {
		u.call++
	}
	for answers := m.self.answers; int(u.answer) < len(answers) && m.taken[answers[u.answer]]; {
		u.answer++
	}
}

// firstUnexplained is the unserved call whose answer comes first, or nil.
func (m *machine) firstUnexplained() *call {
	for _, letter := range m.self.answers[m.unread.answer:] {
		if !m.taken[letter] {
			return m.self.inbox[letter].call
		}
	}
	return nil
}

func (m *machine) arrival(letter int32) pos {
	if int(letter) < len(m.self.inbox) {
		return m.self.inbox[letter].at
	}
	return m.never
}

func (m *machine) retryArrival() pos {
	if m.unread.retry < m.unread.retries {
		return m.retries[m.unread.retry].at
	}
	return m.never
}

// earliest is the arrival of the oldest unserved message, which may still lie ahead.
func (m *machine) earliest() pos {
	return min(m.arrival(m.unread.letter), m.retryArrival(), m.fate.stopAt)
}
