package match

// These checks belong to no one supervisor.

import (
	"slices"

	"github.com/supsim/supsim/model/internal/spec"
)

// checkFaults demands that a process which is told to end does end.
func (x *Matcher) checkFaults(first *earliest) {
	for i := range x.Procs {
		p := &x.Procs[i]
		if len(p.Faults) == 0 {
			continue
		}
		fault := p.Faults[0]
		if limit := x.Deadline(p, x.Unblocked(p, fault.At)); p.Exited >= limit {
			expected := spec.Action{Do: spec.Exit, Reason: fault.Reason, Rule: spec.RuleWellFormed}
			if p.IsSupervisor() {
				expected.Rule = spec.RuleKilledSupervisor
			}
			x.keep(first, Mismatch{At: limit, Kind: Missing, Expected: expected, Supervisor: p, Since: fault.At})
		}
	}
}

// checkCallsToNobody judges the calls that found no supervisor to go to.
func (x *Matcher) checkCallsToNobody(first *earliest) {
	driver := &x.Procs[0]
	for _, c := range driver.Calls {
		expected := spec.Action{Do: spec.Answer, Reply: &noProc, Rule: spec.RuleCallNoProc}
		if c.Op == spec.Stop && c.Reply != nil && c.Reply.Status == spec.ReplyOK {
			expected.Reply = c.Reply
		}
		if mismatch, wrong := x.lastAnswerMismatch(driver, c, &expected, 0, 0); wrong {
			mismatch.Supervisor, mismatch.Since = driver, c.Called
			x.keep(first, mismatch)
		}
	}
}

var noProc = spec.Reply{Status: spec.ReplyNoProc}

// checkNames judges registered names, which bind supervisors in different parts of the tree.
// A worker registers its own name, so it is not judged, but it may be the holder that a supervisor finds.
func (x *Matcher) checkNames(first *earliest) {
	claimants := map[string][]*Process{} // those whose claim may still be open
	rightlyRefused := map[*Process]bool{}
	for i := range x.Procs {
		p := &x.Procs[i]
		name := p.Spec.Name
		if name == "" {
			continue
		}
		rivals := slices.DeleteFunc(claimants[name], func(q *Process) bool { return p.Starting >= x.Deadline(q, x.released(q)) })
		for _, q := range rivals {
			for _, pair := range [2][2]*Process{{p, q}, {q, p}} {
				newcomer, holder := pair[0], pair[1]
				if newcomer.Result == spec.StartNameTaken && x.mayHold(holder, newcomer) {
					rightlyRefused[newcomer] = true
				}
				if holder.OK && holder.IsSupervisor() && newcomer.IsSupervisor() && holder.Inited < newcomer.Inited && holder.Exited >= x.Deadline(holder, newcomer.Inited) {
					expected := spec.Action{Do: spec.Return, Result: spec.StartNameTaken, Rule: spec.RuleNameUnique}
					x.keep(first, Mismatch{At: newcomer.Inited, Kind: Replaced, Expected: expected, Supervisor: newcomer})
				}
			}
		}
		claimants[name] = append(rivals, p)
	}
	for i := range x.Procs {
		if p := &x.Procs[i]; p.Result == spec.StartNameTaken && p.IsSupervisor() && !rightlyRefused[p] {
			expected := spec.Action{Do: spec.CallInit, Rule: spec.RuleNameFreed}
			x.keep(first, Mismatch{At: p.Started, Kind: Replaced, Expected: expected, Supervisor: p})
		}
	}
}

// released is when p is known to hold no name.
func (x *Matcher) released(p *Process) Pos {
	if p.OK || p.Started == x.End {
		return p.Exited
	}
	return p.Started
}

// mayHold reports whether holder may have had the name at some point of the newcomer's start. An exit is logged just
// before it frees the name, so only the holder's own successor is sure to find it free.
func (x *Matcher) mayHold(holder, newcomer *Process) bool {
	successor := holder.Parent == newcomer.Parent && holder.ID == newcomer.ID
	return holder.Result != spec.StartNameTaken && holder.Starting < newcomer.Started &&
		(!successor || x.released(holder) > newcomer.Starting)
}
