package match

import (
	"slices"

	"github.com/supsim/supsim/model/internal/spec"
)

// matchAnswer matches the reply to the call being served. The caller logs it, so it does not hold the supervisor up.
func (m *machine) matchAnswer(a *spec.Action) outcome {
	c, deadline := m.call, m.deadline()
	fits := c.Reply != nil && m.sameReply(c.Op, a.Reply, c.Reply)
	mismatch := Mismatch{Expected: *a, Call: c, Open: m.countIsOpen && c.Op == spec.CountChildren}
	m.countIsOpen = false
	o := proceed
	switch {
	case c.Reply == nil && c.Abandoned < deadline: // the caller was killed, or the trace ended
	case fits && c.Replied > m.at && c.Replied < deadline:
	case c.Reply != nil && c.Reply.Status == spec.ReplyNoProc && m.isCutShortNow():
		return m.cutShort()
	case c.Replied >= deadline:
		mismatch.At, mismatch.Kind = deadline, Missing
		o = m.refuseLater(mismatch)
	case c.Replied < m.at:
		mismatch.At, mismatch.Kind = c.Replied, Premature
		o = m.refuse(mismatch)
	case m.actsOn(c):
		mismatch.At, mismatch.Kind = m.nextOutput(), Replaced
		o = m.refuse(mismatch)
	default:
		mismatch.At, mismatch.Kind = c.Replied, Wrong
		o = m.refuseLater(mismatch)
	}
	m.addAction(a, m.at).Call = c
	if o == proceed {
		m.markServed(c.Called)
	}
	return o
}

// actsOn reports whether the supervisor's next action, before its reply to a call, is on the child that the call names.
func (m *machine) actsOn(c *Call) bool {
	if m.nextOutput() >= c.Replied {
		return false
	}
	p := m.self.Outputs[m.outputs].Child
	return p != nil && (p.ID == c.ID || c.Spec != nil && p.ID == c.Spec.ID)
}

func (m *machine) sameReply(op spec.Op, expected, seen *spec.Reply) bool {
	switch {
	case expected.Status != spec.ReplyOK || seen.Status != spec.ReplyOK:
		return expected.Status == seen.Status
	case op == spec.CountChildren:
		return expected.Counts == seen.Counts
	case op == spec.WhichChildren || op == spec.WhichChild:
		return m.sameChildren(expected.Children, seen.Children)
	case op == spec.GetChildSpec:
		got := seen.Spec
		got.ID, got.Name, got.Backoff = expected.Spec.ID, expected.Spec.Name, expected.Spec.Backoff
		return got == expected.Spec
	}
	return true
}

// sameChildren compares two lists in any order. A pool need not identify a child that has no process.
func (m *machine) sameChildren(expected, seen []spec.Child) bool {
	if len(expected) != len(seen) {
		return false
	} else if slices.Equal(expected, seen) {
		return true
	}
	if m.listed == nil || len(m.listed) > len(expected)+32 {
		m.listed = map[spec.Child]int{} // clearing a large map would cost its size each time
	}
	clear(m.listed)
	restarting := 0
	for _, c := range expected {
		if m.listed[c]++; c.State == spec.Restarting {
			restarting++
		}
	}
	pool := m.supervisor.Flags.Strategy == spec.Pool
	for _, c := range seen {
		if c.State == spec.Restarting {
			if restarting--; pool && c.ID == "" {
				continue
			}
		}
		if m.listed[c]--; m.listed[c] < 0 {
			return false
		}
	}
	return restarting == 0
}

// dropRefusedByCallers takes out of the inbox the calls that never reach it.
func (m *machine) dropRefusedByCallers() {
	for _, c := range m.self.Calls {
		refused := c.Reply == nil && c.Abandoned < m.Deadline(c.Caller, c.Called) ||
			c.Reply != nil && c.Reply.Status == spec.ReplyInvalidSpec && c.Replied < m.Deadline(c.Caller, c.Called)
		if refused && m.supervisor.RefusedByCaller(c.Call) {
			m.markServed(c.Called)
		}
	}
}

// lastAnswerMismatch finds what is wrong with the reply to a call that supervisor p did not live to answer. p took its
// last action at done, and its exit was logged at death. A caller may log its reply just before that.
func (x *Matcher) lastAnswerMismatch(p *Process, c *Call, expected *spec.Action, done, death Pos) (_ Mismatch, wrong bool) {
	limit := x.Deadline(p, max(c.Called, death))
	switch {
	case c.Replied >= limit:
		return Mismatch{At: limit, Kind: Missing, Expected: *expected, Call: c}, c.Abandoned >= limit
	case c.Reply == nil:
		return Mismatch{}, false
	case c.Replied < done || c.Replied < death && death >= x.Deadline(p, c.Replied):
		return premature(c), true
	case c.Reply.Status == spec.ReplyNoProc || c.Reply.Status == expected.Reply.Status:
		return Mismatch{}, false
	case c.Replied < death:
		return premature(c), true
	}
	return Mismatch{At: c.Replied, Kind: Wrong, Expected: *expected, Call: c}, true
}

// premature is the mismatch of a reply that comes while its call must still wait in the mailbox.
func premature(c *Call) Mismatch {
	rule := spec.RuleCallWhileBusy
	if c.Op == spec.Stop {
		rule = spec.RuleStopWaits
	} else if c.Reply.Status == spec.ReplyNoProc {
		rule = spec.RuleCallNoProc
	}
	return Mismatch{At: c.Replied, Kind: Premature, Expected: spec.Action{Do: spec.Answer, Rule: rule}, Call: c}
}
