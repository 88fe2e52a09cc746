package model

// pick is one message to serve.
type pick struct {
	source source
	letter int32
	at     pos
}

type source uint8

const (
	fromInbox source = iota
	fromRetries
	fromParent
)

// options walks through the messages that an idle supervisor may serve next, the likeliest first.
type options struct {
	first  pos // the oldest arrival
	before pos // only what arrives before this may be served
	stage  stage
	letter int32
	likely pick
	// countFirst puts the likely restart off until a waiting count has been tried, as a restart raises the count.
	countFirst bool
}

type stage uint8

const (
	tryLikely stage = iota
	tryCalls
	tryExits
	tryLikelyLate
	tryListedExits // of children that a which_children, still to be served, shows as running
	tryRetry
	tryParent
	tryOnlyLikely
	exhausted
)

func (m *machine) options() options {
	first := m.earliest()
	bound := min(m.nextOutput(), m.self.exited)
	if first >= bound {
		return options{stage: exhausted}
	}
	since := first
	if !m.dialect.Features.Has(HasArrivalOrder) {
		since = max(first, m.at)
	}
	o := options{first: first, before: min(bound, m.limit(m.self, since)), letter: m.unread.letter}
	if first == m.arrival(o.letter) && m.harmless(o.letter) {
		o.stage, o.likely = tryOnlyLikely, pick{fromInbox, o.letter, first}
	} else {
		o.likely, o.countFirst = m.causeOfNextStart(), m.config.Strategy == OneForOne && m.countWaits(o.before)
	}
	return o
}

// countWaits reports whether a count_children that arrives before an event is among the next few calls to be answered.
func (m *machine) countWaits(before pos) bool {
	const few = 4
	answers := m.self.answers[m.unread.answer:]
	for _, letter := range answers[:min(len(answers), few)] {
		if msg := &m.self.inbox[letter]; !m.taken[letter] && msg.at < before && msg.call.Op == CountChildren {
			return true
		}
	}
	return false
}

// causeOfNextStart guesses the next message from the next start, so that many exits at one instant cost no search.
func (m *machine) causeOfNextStart() pick {
	none := pick{letter: -1, at: m.never}
	if !m.startsRemain() {
		return none
	}
	n := m.find(m.events[m.self.starts[m.starts]].ID)
	if n == noSlot {
		return none
	}
	switch s := &m.slots[n]; {
	case s.state == Restarting:
		return pick{fromRetries, -1, m.retryArrival()}
	case s.state == Running && s.proc.exited < m.end && !m.harmless(s.proc.letter):
		return pick{fromInbox, s.proc.letter, s.proc.exited}
	}
	return none
}

// harmless reports whether a message is an exit whose turn makes no difference, as it causes nothing and no
// call races it. Such exits are served oldest first, rather than in every order.
func (m *machine) harmless(letter int32) bool {
	p := m.self.inbox[letter].child
	if p == nil || !m.holds(p) {
		return false
	}
	if spec := m.specAt(p.slot); restartsAfter(spec, p.reason) || spec.Significant {
		return false
	}
	if m.dialect.Features.Has(HasArrivalOrder) {
		return m.arrival(m.unread.call) >= m.limit(m.self, p.exited)
	}
	return m.arrival(m.unread.call) >= m.nextQuiet(m.self, p.exited)
}

func (m *machine) nextPick(o *options, p *pick) bool {
	for o.stage != exhausted {
		switch o.stage {
		case tryCalls, tryExits, tryListedExits:
			if m.nextLetter(o, p) {
				return true
			}
			o.stage, o.letter = o.stage+1, m.unread.letter
			continue
		case tryLikely:
			if *p, o.stage, o.letter = o.likely, tryCalls, m.unread.call; o.countFirst {
				continue
			}
		case tryLikelyLate:
			if *p, o.stage = o.likely, tryListedExits; !o.countFirst {
				continue
			}
		case tryOnlyLikely:
			*p, o.stage = o.likely, exhausted
		case tryRetry:
			if o.stage++; o.likely.source == fromRetries {
				continue
			}
			*p = pick{fromRetries, -1, m.retryArrival()}
		default:
			*p, o.stage = pick{fromParent, -1, m.fate.stopAt}, exhausted
		}
		if p.at < o.before {
			return true
		}
	}
	return false
}

func (m *machine) nextLetter(o *options, p *pick) bool {
	for m.arrival(o.letter) < o.before {
		letter := o.letter
		o.letter++
		if !m.taken[letter] && letter != o.likely.letter && m.stageOf(letter) == o.stage && !m.harmless(letter) {
			*p = pick{fromInbox, letter, m.arrival(letter)}
			return true
		}
	}
	return false
}

// stageOf orders the inbox so that queries are tried after each exit, and exits that a reply rules out come last.
func (m *machine) stageOf(letter int32) stage {
	p := m.self.inbox[letter].child
	if p == nil {
		return tryCalls
	}
	for _, answered := range m.self.answers[m.unread.answer:] {
		msg := &m.self.inbox[answered]
		if msg.at >= m.limit(m.self, max(p.exited, m.at)) {
			break
		}
		if msg.call.Op == WhichChildren && !m.taken[answered] && msg.call.showsRunning(p.id) {
			return tryListedExits
		}
	}
	return tryExits
}
