package model

// fate is what a parent did to a child supervisor, which no event shows.
type fate struct {
	stopAt   pos // when the parent's signal was sent, or never
	reason   Reason
	rule     rule // the rule that made the parent send it
	killable bool // the parent may have killed it
}

func (c *Checker) undisturbed() fate { return fate{stopAt: c.never} }

// judgement is the verdict on one supervisor's life, and on all below it, under one fate.
type judgement struct {
	fate      fate
	accepted  bool
	objection objection
	covered   Coverage
	waits     []wait
}

// judge searches for a legal behaviour of supervisor p. Parent and child meet only in the fate, and each
// fate is judged once, so the work on a tree adds up rather than multiplies.
func (c *Checker) judge(p *process, f fate) judgement {
	for i := range p.judgements {
		if p.judgements[i].fate == f {
			return p.judgements[i]
		}
	}
	if c.depth == len(c.machines) {
		c.machines = append(c.machines, &machine{Checker: c})
	}
	m := c.machines[c.depth]
	c.depth++
	m.reset(p, f)
	j := judgement{fate: f, accepted: m.search()}
	j.objection, j.covered, j.waits = m.best, m.covered, m.waits
	c.depth--
	p.judgements = append(p.judgements, j)
	return j
}

// machine plays the part of one supervisor against the trace.
type machine struct {
	*Checker
	self *process
	fate fate
	// mayHalt says that its story may break off anywhere, because it was killed or outlived the trace.
	mayHalt bool
	booted  bool
	booting string // the id of the child that the first start has reached

	state
	books
	mailbox
	window []restart

	choices  []choice
	deadEnds map[uint64]struct{}
	// unsure records that the message being served has two readings, and secondReading picks the second.
	unsure, secondReading bool

	answered pos // the reply to the call being served, which must not come before its effect

	best objection
}

// state is the part of a machine that is saved whole at each choice. The rest is either
// undone from a log, or only ever appended to beyond the lengths kept here.
type state struct {
	at        pos // the last event known to precede the supervisor's next action
	outputs   int32
	starts    int32
	config    *Config
	configAt  pos
	hash      uint64 // of the books, the mailbox and the window
	roll      roll
	unread    unread
	span      span
	lastRule  rule // what was last decided
	heldOff   pos  // when a significant child last ended without ending the supervisor
	stopping  bool
	suspicion suspicion
	doom      *objection
	covered   Coverage
	waits     []wait
}

// outcome is how a part of the supervisor's program fared against the trace.
type outcome uint8

const (
	proceed  outcome = iota // it fits, and the supervisor goes on
	accepted                // the supervisor's whole story fits
	refused
)

func (m *machine) reset(p *process, f fate) {
	m.self, m.fate = p, f
	m.mayHalt = p.exited == m.end || p.reason == ReasonKilled && (p.faultKilled || f.killable)
	m.booted, m.booting, m.answered = false, "", m.never
	m.state = state{at: p.starting, roll: roll{first: noSlot, last: noSlot}}
	m.books.reset()
	m.mailbox.reset(len(p.inbox))
	m.choices, m.deadEnds = m.choices[:0], nil
	m.best = objection{at: -1}
}

// nextOutput is the first thing that the supervisor did which is not yet explained.
func (m *machine) nextOutput() pos {
	if int(m.outputs) < len(m.self.outputs) {
		return m.self.outputs[m.outputs]
	}
	return m.end
}

func (m *machine) startsRemain() bool { return int(m.starts) < len(m.self.starts) }

// due is the first event that comes too late for the supervisor's next action.
func (m *machine) due() pos { return m.limit(m.self, m.at) }

func (m *machine) isPool() bool { return m.config.Strategy == Pool }

func (m *machine) decide(r rule) {
	m.lastRule = r
	m.covered.exercise(r)
}

// await blocks the supervisor until an event, during which it must do nothing.
func (m *machine) await(until pos, r rule, want expectation) outcome {
	over := min(until, m.self.exited)
	if early := min(m.nextOutput(), m.nextQuiet(m.self, m.at)); early < over {
		return m.object(early, r, want)
	}
	switch {
	case until < m.self.exited:
		m.at = max(m.at, until)
		return proceed
	case !m.mayHalt:
		return m.object(m.self.exited, r, want)
	}
	return m.halt()
}

// include makes the story of child supervisor p part of this one.
func (m *machine) include(p *process, f fate) outcome {
	if !p.isSupervisor() {
		return proceed
	}
	j := m.judge(p, f)
	if !j.accepted {
		return m.postpone(j.objection)
	}
	m.covered.add(j.covered)
	m.waits = append(m.waits, j.waits...)
	return proceed
}
