package match

// A delay begins when its exit is served. So where a slow start or stop holds a supervisor up, it matters which of
// the exits that wait were served before that, and the later starts tell which.

import (
	"time"

	"github.com/supsim/supsim/model/internal/history"
	"github.com/supsim/supsim/model/spec"
)

// heldUpUntil returns the end of the first thing that the supervisor begins at this instant and that may outlast it,
// or 0 if there is none.
func (m *machine) heldUpUntil(o *options) time.Duration {
	if o.knowsHeldUp {
		return o.heldUp
	}
	now := m.Times[max(m.at, o.oldest)]
	o.knowsHeldUp = true
	if m.nextStart() == nil {
		return 0 // no delay ends in a start any more, so none shows when it began
	} else if m.Times[o.before-1] > now {
		o.heldUp = now + 1
	}
	for _, out := range m.self.Outputs[m.outputs:] {
		if m.look(); m.Times[out.At] > now {
			break
		}
		end := out.At
		if out.Do == spec.Start {
			end = out.Child.Started
		} else if out.Child != nil {
			end = out.Child.Exited
		}
		if m.Times[end] > now {
			o.heldUp = min(m.Times[end], history.EndOfTime)
			break
		}
	}
	return o.heldUp
}

// hasten comes at a dead end. The search serves the message that begins a delay as late as it can. If the delay before
// the next start could not run out in time, hasten notes by when its message had to be served, and goes back to then.
// It rules out no order, but spares trying all that lie between. A note only gets earlier, so this ends.
func (m *machine) hasten() bool {
	next := m.nextStart()
	if next == nil || len(m.timers) == 0 || !m.supervisor.RestartsAlone() || m.Exhaustive {
		return false
	}
	place := m.timerOf(next.ID)
	if place < 0 {
		return false
	}
	t := &m.timers[place]
	// It had to run out before all else that waits.
	late := t.earliest - min(m.Times[next.Starting], min(m.firstOverdue().latest, m.Times[min(m.oldestArrival(), m.End)])+m.Slack)
	by := m.Times[m.delayOf(t).At] - late
	if noted, ok := m.serveBy[t.cause]; late <= 0 || by < m.Times[t.cause] || ok && noted <= by {
		return false
	}
	back := len(m.choices) - 1
	for back > 0 && m.Times[m.choices[back].at] > by {
		back--
	}
	if back == 0 { // the supervisor was still starting
		return false
	}
	if m.serveBy == nil {
		m.serveBy = map[pos]time.Duration{}
	}
	m.serveBy[t.cause] = by
	c := &m.choices[back]
	m.restore(c)
	m.choices, m.turns = m.choices[:back], m.turns[:c.turns]
	m.findOptions(&m.choose().options)
	return true
}

// urgent is a waiting message that is to be served before the supervisor is held up, or else an older one
// that is in its way. It is only a guess at the next message, and no other is ruled out.
func (m *machine) urgent(o *options) pick {
	if o.oldest >= o.before {
		return pick{at: m.Never}
	}
	cannotWait := func(arrival pos) bool {
		m.look()
		by, noted := m.serveBy[arrival]
		return noted && by < m.heldUpUntil(o)
	}
	for i := m.unread.message; m.arrival(i) < m.nextOutput(); i++ {
		if m.isServed(i) || !cannotWait(m.arrival(i)) {
			continue
		} else if m.arrival(i) < o.before {
			return m.inboxPick(i)
		}
		return m.oldestPick(o)
	}
	for _, r := range m.retries[m.unread.retry:m.unread.retries] {
		if cannotWait(r.at) {
			return m.oldestPick(o)
		}
	}
	return pick{at: m.Never}
}

func (m *machine) inboxPick(i int32) pick {
	return pick{source: fromInbox, at: m.arrival(i), message: &m.self.Inbox[i]}
}

func (m *machine) oldestPick(o *options) pick {
	switch {
	case m.arrival(m.unread.message) == o.oldest:
		return m.inboxPick(m.unread.message)
	case m.retryArrival() == o.oldest && !m.retryWaitsForTimer():
		return pick{source: fromRetries, at: o.oldest}
	}
	return pick{at: m.Never}
}
