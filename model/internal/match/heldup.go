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

// urgent is a waiting message whose delay cannot have begun after the supervisor was held up, or else an older one
// that is in its way. It is only a guess at the next message, and no other is ruled out.
func (m *machine) urgent(o *options) pick {
	if o.oldest >= o.before || m.heldUpUntil(o) == 0 {
		return pick{at: m.Never}
	}
	for i := m.unread.message; m.arrival(i) < m.nextOutput(); i++ {
		p := m.self.Inbox[i].Child
		if m.look(); p == nil || p.Spec.RestartDelay.Min == 0 || p.Successor == nil || m.isServed(i) || m.foresee(i).effect != spec.DelaysAlone {
			continue
		}
		if !m.cannotWait(o, exitInput(p), p.Successor.Starting) {
			continue
		} else if m.arrival(i) < o.before {
			return m.inboxPick(i)
		}
		return m.oldestPick(o)
	}
	for _, r := range m.retries[m.unread.retry:m.unread.retries] {
		if m.look(); m.supervisor.RestartsAlone() && m.cannotWait(o, spec.Input{Kind: spec.RetryDue, ID: r.id}, m.nextStartOf(r.id)) {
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

// cannotWait reports whether a message begins a delay that, begun later, would not be over in time for a restart.
// That is no later than the delays of the starts after it.
func (m *machine) cannotWait(o *options, in spec.Input, restart pos) bool {
	owed := m.peekAside(in)
	if len(owed) == 0 || owed[len(owed)-1].Do != spec.Delay || restart == m.Never {
		return false
	}
	delay, by := &owed[len(owed)-1], m.Times[restart]
	for i := range m.timers {
		if t := &m.timers[i]; t.restart > restart && t.restart < m.Never {
			by = min(by, t.latest)
		}
	}
	return by-o.heldUp < max(delay.For-delay.Jitter, 1)
}

// nextStartOf returns the position of a child's next start, if it has one.
func (m *machine) nextStartOf(id string) pos {
	for _, p := range m.self.Children[m.starts:] {
		if p.ID == id {
			return p.Starting
		}
	}
	return m.Never
}
