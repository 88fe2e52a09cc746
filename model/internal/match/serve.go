package match

import "github.com/supsim/supsim/model/internal/spec"

// pick is one message to serve.
type pick struct {
	source  source
	at      Pos
	message *Message // of the inbox
	timer   int32    // its place
}

type source uint8

const (
	fromInbox source = iota
	fromRetries
	fromParent
	fromTimers
	fromStart // the supervisor's own start, which comes before any message
)

// serve runs the spec on a message. Any that arrived before the position before could have been served in its place.
func (m *machine) serve(p pick, before Pos) outcome {
	m.call, m.decided = nil, decision{at: m.Never}
	switch p.source {
	case fromStart:
		return m.boot()
	case fromRetries:
		m.begin(spec.RetryArrived, p.at, nil)
		return m.run(spec.Input{Kind: spec.RetryArrived, ID: m.takeRetry()})
	case fromTimers:
		return m.serveTimer(p.timer, p.at)
	case fromParent:
		if m.loses(&Message{At: p.at, Child: m.self.Parent}) {
			m.signalAt = m.Never
			return proceed
		}
		m.begin(spec.ParentExited, p.at, nil).Cause = m.signal.cause
		m.decided = decision{m.at, m.signal.cause, true}
		return m.run(spec.Input{Kind: spec.ParentExited, Reason: m.signal.reason})
	case fromInbox:
	}
	if p.message.Call != nil {
		return m.serveCall(p.message, before)
	}
	return m.serveExit(p.message)
}

// begin notes that the supervisor takes up a message.
func (m *machine) begin(kind spec.InputKind, arrived Pos, child *Process) *Step {
	oldest := m.oldestArrival()
	if arrived > oldest && arrived >= m.Deadline(m.self, oldest) && m.Allowed.Has(spec.AnyArrivalOrder) {
		m.takenBelow |= spec.AnyArrivalOrder.Set()
	}
	m.at, m.serving = max(m.at, arrived), arrived
	step := m.addInput(kind, m.at, arrived)
	step.Overtook, step.Child, step.Call = arrived > oldest, child, m.call
	return step
}

func (m *machine) boot() outcome {
	kind := spec.Begin
	if m.self.Inited == m.End && m.self.Result == spec.StartNameTaken {
		kind = spec.NameTaken
	} else if before := m.self.Predecessor; before != nil && before.Changed {
		kind = spec.BeginAgain
	}
	m.addInput(kind, m.at, m.at)
	o := m.run(spec.Input{Kind: kind})
	if o == proceed && m.Allowed.Has(spec.PoolRefusesZeroShutdown) {
		m.dropRefusedByCallers()
	}
	return o
}

func (m *machine) serveExit(message *Message) outcome {
	p := message.Child
	if m.loses(message) {
		return m.include(p, m.undisturbed())
	}
	m.begin(spec.ChildExited, p.Exited, p)
	if o := m.include(p, m.undisturbed()); o != proceed {
		return o
	}
	return m.run(exitInput(p))
}

func exitInput(p *Process) spec.Input {
	return spec.Input{Kind: spec.ChildExited, ID: p.ID, Proc: p.Number, Reason: p.Reason}
}

func (m *machine) serveCall(message *Message, before Pos) outcome {
	c := message.Call
	if (c.Reply == nil || c.Reply.Status == spec.ReplyNoProc || c.Op == spec.Stop) && m.loses(message) {
		m.markServed(c.Called)
		return proceed
	}
	if o := m.serveExitsThatShow(c, before); o != proceed {
		return o
	}
	m.call = c
	m.begin(spec.Called, c.Called, nil)
	switch {
	case c.Op == spec.Stop: // it is answered with the calls that are left at the end
	case c.Replied < m.at:
		return m.refuse(premature(c))
	case c.Reply == nil && c.Abandoned < min(m.End, m.deadline()) && !c.ReadsOnly() && m.either():
		m.markServed(c.Called) // the caller was killed before the call left it
		return proceed
	case c.Op == spec.StartChild && m.supervisor.Flags.Strategy == spec.Pool && m.supervisor.Find(c.ID) != nil:
		return m.refuse(Mismatch{At: c.Called, Kind: SameID, Expected: spec.Action{Rule: spec.RuleWellFormed}, Call: c})
	}
	return m.run(spec.Input{Kind: spec.Called, Call: c.Call})
}

// loses reports whether this execution drops a message.
func (m *machine) loses(message *Message) bool {
	if message.Call != nil && !m.LosesCalls || message.Call == nil && !m.LosesExits || m.QuietAfter(m.at) < message.At || !m.either() {
		return false
	}
	if m.lost == nil {
		lost := *message
		m.lost = &lost
	}
	return true
}
