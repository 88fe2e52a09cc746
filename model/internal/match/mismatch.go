package match

import (
	"slices"

	"github.com/supsim/supsim/model/internal/spec"
)

// Mismatch is the point at which an execution differs from the history.
type Mismatch struct {
	At       Pos // the first event that the execution does not explain
	Kind     Kind
	Expected spec.Action
	Child    *Process // that the action is on, if it has a process
	Call     *Call    // that the action answers
	Open     bool     // the expected reply is one of several that are legal

	Supervisor *Process
	Since      Pos        // the last event known to precede the action
	Next       *Output    // the supervisor's first output that is not explained, or nil
	NextStart  *Process   // its first such start, or nil
	Late       bool       // At is past the instant of its last action
	Asked      bool       // its parent or a call asked it to stop before it exited
	Flags      spec.Flags // in force
	Blame      Blame

	lost Message
}

// Kind is the way in which the history differs from an expected action.
type Kind uint8

// The kinds of mismatch.
const (
	Missing     Kind = iota // the action did not come in time
	Replaced                // the supervisor did something else first
	Wrong                   // the action came with a wrong reason, result or reply
	Premature               // it came before its turn
	Interrupted             // the supervisor did something while it had to wait for the action's outcome
	Unprompted              // it did something while nothing was expected
	SameID                  // a pool was asked for a second child with one id
)

// Blame is what a diagnosis makes of a mismatch. The matcher only carries it.
type Blame struct {
	Rule spec.Rule
	// Against is the action or decision that the history contradicts, and How the way in which it does.
	Against spec.Verb
	How     Kind
	ID      string // of the child that it concerns
}

// earliest is the mismatches at one event.
type earliest struct {
	at         Pos
	mismatches []Mismatch
}

// maxMismatches is how many mismatches are kept for one event.
const maxMismatches = 32

// keep takes a mismatch that no supervisor's search found, if it comes first.
func (x *Matcher) keep(first *earliest, mismatch Mismatch) {
	if mismatch.At = min(mismatch.At, x.End); mismatch.At < first.at {
		*first = x.blamed(mismatch, nil)
	}
}

func (x *Matcher) blamed(mismatch Mismatch, steps []Step) earliest {
	if !x.Locate {
		return earliest{at: mismatch.At}
	} else if x.Blame == nil {
		return earliest{mismatch.At, []Mismatch{{At: mismatch.At, lost: mismatch.lost}}}
	}
	if r := mismatch.Expected.Reply; r != nil {
		reply := *r
		reply.Children = slices.Clone(r.Children)
		mismatch.Expected.Reply = &reply
	}
	mismatch.Blame = x.Blame(&mismatch, steps)
	return earliest{mismatch.At, []Mismatch{mismatch}}
}

func (m *machine) describe(mismatch Mismatch) earliest {
	mismatch.At, mismatch.Supervisor, mismatch.Since = min(mismatch.At, m.End), &m.Procs[m.self.Number], m.at
	mismatch.NextStart, mismatch.Late = m.nextStart(), mismatch.At >= m.deadline()
	mismatch.Asked, mismatch.Flags = m.signal.at < m.self.Exited || m.self.AskedToStop(), m.supervisor.Flags
	if m.lost != nil {
		mismatch.lost = *m.lost
	}
	if m.nextOutput() < m.End {
		mismatch.Next = &m.self.Outputs[m.outputs]
	}
	mayHaveGivenUp := m.unconfirmed != nil && m.self.Exited <= m.QuietAfter(m.at)
	for i := len(m.steps) - 1; mayHaveGivenUp && i >= m.judged && m.steps[i].Input == 0 && m.steps[i].Do != spec.Start; i-- {
		m.charge()
		m.markUnconfirmed(m.steps[i].Action, m.steps[i].At)
	}
	return m.blamed(mismatch, m.ownSteps())
}

// refuse ends this execution.
func (m *machine) refuse(mismatch Mismatch) outcome {
	switch {
	case !m.Locate:
	case m.deferred != nil && m.deferred.at <= mismatch.At:
		m.record(*m.deferred)
	default:
		m.record(m.describe(mismatch))
	}
	return refused
}

// refuseLater is for a mismatch at an event that comes after the supervisor's present position.
func (m *machine) refuseLater(mismatch Mismatch) outcome {
	if !m.Locate {
		return refused
	}
	return m.postpone(m.describe(mismatch))
}

// postpone refuses this execution but lets it go on, for it may fail earlier in the trace than e does.
func (m *machine) postpone(e earliest) outcome {
	if !m.Locate {
		return refused
	}
	if m.deferred == nil || e.at < m.deferred.at {
		deferred := e
		m.deferred = &deferred
	}
	return proceed
}

func (m *machine) accept() outcome {
	if m.deferred == nil {
		return accepted
	}
	m.record(*m.deferred)
	return refused
}

// record keeps the mismatches of the executions that explain the most.
func (m *machine) record(e earliest) {
	for _, mismatch := range e.mismatches {
		mismatch.Blame.ID = ""
		i := slices.IndexFunc(m.furthest, func(b blameAt) bool { return b.Blame == mismatch.Blame })
		if i < 0 {
			m.furthest = append(m.furthest, blameAt{mismatch.Blame, e.at})
		} else {
			m.furthest[i].at = max(m.furthest[i].at, e.at)
		}
	}
	if e.at >= m.best.at {
		if c := m.firstUnexplained(); c != nil {
			e.at = min(e.at, c.Replied)
		}
		e = m.earlierBelow(e)
	}
	if e.at > m.best.at {
		m.best = earliest{at: e.at}
	}
	for _, mismatch := range e.mismatches {
		if e.at == m.best.at && len(m.best.mismatches) < maxMismatches && !slices.ContainsFunc(m.best.mismatches, mismatch.same) {
			m.best.mismatches = append(m.best.mismatches, mismatch)
		}
	}
}

func (a Mismatch) same(b Mismatch) bool {
	x, y := a.Expected.Reply, b.Expected.Reply
	return a.At == b.At && a.Blame == b.Blame && a.Expected.ID == b.Expected.ID && a.Call == b.Call && a.Expected.Reason == b.Expected.Reason &&
		(x == nil) == (y == nil) && (x == nil || x.Status == y.Status && x.Counts == y.Counts && slices.Equal(x.Children, y.Children))
}

// earlierBelow returns e, unless a child supervisor that this execution has not yet included went wrong before it.
func (m *machine) earlierBelow(e earliest) earliest {
	var first *Judgement
	for _, p := range m.self.Children[:m.starts] {
		if !p.IsSupervisor() || m.served[p.Starting] {
			continue
		}
		if alone := m.Matcher.judge(p, m.undisturbed()); !alone.accepted && alone.failsAt < min(e.at, m.self.Exited) {
			first, e.at = alone, alone.failsAt
		}
	}
	if first == nil {
		return e
	}
	// If the child acts as though it had been told to stop, the fault is still this supervisor's.
	told := m.Matcher.judge(first.Supervisor, parentSignal{at: m.at, reason: spec.ReasonShutdown, killable: true})
	if !told.accepted && told.failsAt <= first.failsAt {
		e.mismatches = first.mismatches
	}
	return e
}
