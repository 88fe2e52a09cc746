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
	if m.Times[o.before-1] > now || m.mayBreakOff && m.Times[m.self.Exited] == now {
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
		} else if out.Do != spec.Start {
			o.heldUp = now + 1
		}
	}
	return o.heldUp
}

// urgentExit is a waiting exit whose delay cannot have begun after the supervisor was held up, or else an older
// message that is in its way. It is only a guess at the next message, and no other is ruled out.
func (m *machine) urgentExit(o *options) pick {
	for i := m.unread.message; m.arrival(i) < m.nextOutput(); i++ {
		p := m.self.Inbox[i].Child
		if m.look(); p == nil || p.Spec.RestartDelay.Min == 0 || p.Successor == nil || m.isServed(i) {
			continue
		} else if m.heldUpUntil(o) == 0 {
			break
		} else if m.foresee(i).effect != spec.DelaysAlone {
			continue
		}
		owed := m.peekExit(p)
		if delay := owed[len(owed)-1]; delay.Do == spec.Delay && m.dueBy(p.Successor)-o.heldUp < max(delay.For-delay.Jitter, 1) {
			if m.arrival(i) >= o.before {
				i = m.unread.message
			}
			return pick{source: fromInbox, at: m.arrival(i), message: &m.self.Inbox[i]}
		}
	}
	return pick{at: m.Never}
}

// dueBy is when the delay before the start of p must have run out: no later than those of the starts after it.
func (m *machine) dueBy(p *process) time.Duration {
	by := m.Times[p.Starting]
	for i := range m.timers {
		if t := &m.timers[i]; t.restart > p.Starting && t.restart < m.Never {
			by = min(by, t.latest)
		}
	}
	return by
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
