package model

import (
	"fmt"
	"slices"
	"time"
)

// objection is why one reading of a trace fails.
type objection struct {
	at      pos
	rule    rule
	allowed []string
}

func (o *objection) keepEarlier(other objection) {
	if other.at < o.at {
		*o = other
	}
}

// expectation says in plain words what was due. It is empty unless a violation is being explained.
type expectation string

func (c *Checker) objection(at pos, r rule, want expectation) objection {
	if !c.explain {
		return objection{at: min(at, c.end), rule: r}
	}
	return objection{min(at, c.end), c.narrowByReply(r, at), []string{string(want)}}
}

// object ends this reading at an event.
func (m *machine) object(at pos, r rule, want expectation) outcome {
	if !m.explain {
		return refused
	}
	o := m.objection(at, m.narrow(r, at), want)
	if m.doom != nil && m.doom.at <= o.at {
		o = *m.doom
	}
	m.record(o)
	return refused
}

// objectLater is for an event that lies ahead of the supervisor's own actions.
func (m *machine) objectLater(at pos, r rule, want expectation) outcome {
	if !m.explain {
		return refused
	}
	return m.postpone(m.objection(at, m.narrow(r, at), want))
}

// postpone dooms this reading but lets it go on, for it may fail earlier in the trace than o does.
func (m *machine) postpone(o objection) outcome {
	if !m.explain {
		return refused
	}
	if m.doom == nil || o.at < m.doom.at {
		doom := o
		m.doom = &doom
	}
	return proceed
}

func (m *machine) accept() outcome {
	if m.doom == nil {
		return accepted
	}
	m.record(*m.doom)
	return refused
}

// missing ends this reading because the action that is owed now did not come, unless the story breaks off here.
func (m *machine) missing(r rule, want expectation) outcome {
	if m.mayBreakOff() {
		return m.halt()
	}
	return m.object(min(m.due(), m.nextOutput(), m.self.exited, m.answered), r, want)
}

const maxAllowed = 6

// record keeps the objection to the reading that explains the most.
func (m *machine) record(o objection) {
	if o.at >= m.best.at {
		if c := m.firstUnexplained(); c != nil {
			o.at = min(o.at, c.replied)
		}
		o = m.earlierBelow(o)
	}
	switch {
	case o.at > m.best.at:
		m.best = o
	case o.at == m.best.at:
		if specificity(o.rule) > specificity(m.best.rule) {
			m.best.rule = o.rule
		}
		for _, want := range o.allowed {
			if len(m.best.allowed) < maxAllowed && !slices.Contains(m.best.allowed, want) {
				m.best.allowed = append(slices.Clip(m.best.allowed), want)
			}
		}
	}
}

// earlierBelow returns o, unless a child supervisor that this reading had not yet come to went wrong before it.
func (m *machine) earlierBelow(o objection) objection {
	for n := m.roll.first; n != noSlot; n = m.slots[n].next {
		s := m.slots[n]
		if s.state != Running || !s.proc.isSupervisor() {
			continue
		}
		alone := m.judge(s.proc, m.undisturbed())
		if alone.accepted || alone.objection.at >= min(o.at, m.self.exited) {
			continue
		}
		// If the child acts as though it had been told to stop, the fault is still this supervisor's.
		told := m.judge(s.proc, fate{stopAt: m.at, reason: ReasonShutdown, killable: true})
		if told.accepted || told.objection.at > alone.objection.at {
			o.at = alone.objection.at
		} else {
			o = alone.objection
		}
	}
	return o
}

func (c *Checker) about(p *process, format string) expectation {
	if !c.explain {
		return ""
	}
	return c.word(format, p)
}

func (c *Checker) aboutWith(p *process, format, detail string) expectation {
	if !c.explain {
		return ""
	}
	return c.wordWith(format, p, detail)
}

func (c *Checker) word(format string, p *process) expectation {
	return expectation(fmt.Sprintf(format, c.labels.of(p.number)))
}

func (c *Checker) wordWith(format string, p *process, detail string) expectation {
	return expectation(fmt.Sprintf(format, c.labels.of(p.number), detail))
}

func (c *Checker) aboutTime(p *process, format string, d time.Duration) expectation {
	if !c.explain {
		return ""
	}
	return c.wordWith(format, p, d.String())
}

func (m *machine) aboutChild(id, format string) expectation {
	if !m.explain {
		return ""
	}
	for p := m.self; p.number != 0; p = p.parent {
		id = p.id + "/" + id
	}
	return expectation(fmt.Sprintf(format, id))
}

func (c *Checker) signalling(p *process, policy Shutdown) expectation {
	if policy == BrutalKill {
		return c.about(p, "%s is killed")
	}
	return c.about(p, "%s gets the stop signal shutdown")
}

func (c *Checker) replying(call *call, reply *Reply) expectation {
	if !c.explain {
		return ""
	}
	return expectation(fmt.Sprintf("call %d, %s, returns %s", c.events[call.called].Seq, call.Op, reply.words(call.Op)))
}

func (c *Checker) holding(call *call) expectation {
	if !c.explain {
		return ""
	}
	return expectation(fmt.Sprintf("call %d, %s, waits until the supervisor has done its part", c.events[call.called].Seq, call.Op))
}
