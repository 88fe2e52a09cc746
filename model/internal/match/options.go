package match

import (
	"sort"

	"github.com/supsim/supsim/model/internal/spec"
)

// options iterates over the messages that an idle supervisor may serve next, the likeliest first.
type options struct {
	oldest Pos
	before Pos // only what arrives before this may be served
	stage  stage
	next   int32
	first  pick
	// opensWindow says that serving the oldest message may allow later ones, which its deadline now rules out.
	opensWindow bool
	classes     []exitClass // of the exits that have been tried
	timed       bool        // a delay may run out before all else is served
	heldUp      bool        // see mayBeHeldUp
	knowsHeldUp bool
	tick        Pos // the last that was tried for the timer at next
}

type stage uint8

const (
	tryUrgent stage = iota
	tryFirst
	tryCalls
	tryExits
	tryTimers
	tryRetry
	tryParent
	onlyFirst
	exhausted
)

func (m *machine) findOptions(o *options) {
	o.oldest = m.oldestArrival()
	bound := min(m.nextOutput(), m.self.Exited)
	timers := m.timers.soonest()
	soonest, deadline := timers.from, timers.deadline
	if min(o.oldest, soonest) >= bound {
		o.stage = exhausted
		return
	}
	if o.oldest < bound {
		deadline = min(deadline, m.Deadline(m.self, o.oldest))
	}
	if m.Allowed.Has(spec.AnyArrivalOrder) {
		deadline = max(deadline, m.deadline())
	}
	o.before = min(bound, deadline)
	o.opensWindow, o.timed = o.before < bound, soonest < o.before
	if i := m.unread.message; !o.timed && o.oldest < o.before && o.oldest == m.arrival(i) && (m.isOnlyOption(i, o) || m.unobserved(i)) {
		o.stage, o.first = onlyFirst, pick{source: fromInbox, at: o.oldest, message: &m.self.Inbox[i]}
	} else {
		o.first = m.causeOfNextStart(o)
	}
}

// isOnlyOption reports whether nothing but message i waits, which is the usual case and needs no prediction.
// A diagnosis does need it, as it records what an exit would have called for.
func (m *machine) isOnlyOption(i int32, o *options) bool {
	return !m.Locate && min(m.arrival(i+1), m.retryArrival(), m.signalAt) >= o.before
}

// causeOfNextStart guesses the next message from the next start, so that many exits at one instant cost no search.
func (m *machine) causeOfNextStart(o *options) pick {
	next := m.nextStart()
	if next == nil {
		return pick{at: m.Never}
	}
	switch timer := m.timers.placeOf(next.ID); {
	case timer >= 0:
		return m.likelyWake(timer, o.before)
	case m.unread.retry < m.unread.retries && m.retries[m.unread.retry].id == next.ID && !m.retryWaitsForTimer():
		return pick{source: fromRetries, at: m.retryArrival()}
	case next.Predecessor != nil && next.Predecessor.OK && next.Predecessor.Exited < m.End && !m.served[next.Predecessor.Starting]:
		inbox, at := m.self.Inbox, next.Predecessor.Exited
		i := sort.Search(len(inbox), func(i int) bool { return inbox[i].At >= at })
		if at < m.nextOutput() && !m.silent(int32(i)) {
			return pick{source: fromInbox, at: at, message: &inbox[i]}
		}
	}
	return pick{at: m.Never}
}

func (m *machine) nextPick(o *options, p *pick) bool {
	for {
		switch o.stage {
		case exhausted:
			return false
		case onlyFirst:
			*p, o.stage = o.first, exhausted
			return true
		case tryUrgent:
			if o.stage++; m.phase != guided {
				continue
			}
			m.skipPicked()
			*p = m.urgent(o)
		case tryFirst:
			if *p, o.stage, o.next = o.first, tryCalls, m.unread.message; m.phase == relaxed && p.source == fromTimers {
				continue // a relaxed search tries timers last, so that it sees each message that may precede them
			}
		case tryCalls, tryExits:
			if m.nextInInbox(o, p) {
				return true
			}
			if o.stage, o.next = o.stage+1, m.unread.message; o.stage == tryTimers {
				o.next, o.tick = 0, -1
			}
			continue
		case tryTimers:
			if o.timed && m.nextWake(o, p) {
				return true
			}
			o.stage++
			continue
		case tryRetry:
			if o.stage++; o.first.source == fromRetries {
				continue
			}
			*p = m.retryPick()
		case tryParent:
			*p, o.stage = pick{source: fromParent, at: m.signalAt}, exhausted
			if m.phase == relaxed && o.first.source == fromTimers {
				*p = o.first
			}
		}
		if p.at < o.before || p.source == fromTimers {
			return true
		}
	}
}

func (m *machine) nextInInbox(o *options, p *pick) bool {
	for m.arrival(o.next) < o.before {
		i := o.next
		o.next++
		message := &m.self.Inbox[i]
		if (message.Call != nil) != (o.stage == tryCalls) || message == o.first.message || m.isServed(i) {
			continue
		}
		if message.Call != nil || m.worthTrying(o, i) {
			*p = pick{source: fromInbox, at: message.At, message: message}
			return true
		}
	}
	return false
}
