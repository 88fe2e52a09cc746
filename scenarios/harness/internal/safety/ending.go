package safety

import (
	"fmt"

	"github.com/supsim/supsim/model"
)

// checkEnd finds what will never happen. A run that was cut off says nothing of that.
func (r *reader) checkEnd(at int, ending model.Ending) {
	if ending == model.CutOff {
		return
	}
	heldUp := r.heldUp()
	if ending == model.Stuck {
		r.checkHangs(at, heldUp)
	}
	r.checkForgotten(at, heldUp)
}

// heldUp marks each worker that is starting, stopping or waiting for a reply, each supervisor that is in its init, and
// the supervisors above them. Those may be waiting for a script.
func (r *reader) heldUp() []bool {
	held := make([]bool, len(r.procs))
	for _, call := range r.calls {
		if call != nil && r.procs[call.By].ended == 0 {
			held[call.By] = true
		}
	}
	for i := len(r.procs) - 1; i > 0; i-- {
		p := &r.procs[i]
		inScript := p.supervisor && !p.inited || !p.supervisor && (!p.started || p.told)
		held[i] = held[i] || p.ended == 0 && inScript
		held[p.parent] = held[p.parent] || held[i]
	}
	return held
}

// checkHangs reports one hang, as the others may only be waiting behind it.
func (r *reader) checkHangs(at int, heldUp []bool) {
	hang := func(what string) {
		r.report(Violation{Rule: RuleHang, Event: at, Why: what + " never returns, and no child holds it up"})
	}
	for i := len(r.procs) - 1; i > 0; i-- {
		if p := &r.procs[i]; p.supervisor && !p.started && p.ended == 0 && !heldUp[i] && r.procs[p.parent].ended == 0 {
			hang("the start of " + r.paths[i])
			return
		}
	}
	for _, call := range r.calls {
		switch {
		case call == nil || call.Proc == 0 || heldUp[call.Proc] || r.procs[call.By].ended > 0:
			continue
		case call.Call.Op == model.Stop:
			hang("the stop of " + r.paths[call.Proc])
		default:
			hang(fmt.Sprintf("call %d, %s on %s,", call.Seq, call.Call.Op, r.paths[call.Proc]))
		}
		return
	}
}

func (r *reader) checkForgotten(at int, heldUp []bool) {
	ended := make([]model.Proc, len(r.procs)) // the highest supervisor above each process that has ended
	for i := 1; i < len(r.procs); i++ {
		p := &r.procs[i]
		if ended[i] = ended[p.parent]; ended[i] == 0 && r.procs[p.parent].ended > 0 {
			ended[i] = p.parent
		}
		above := &r.procs[ended[i]]
		// A double, or a child that began after the end, has been reported as that.
		if ended[i] == 0 || p.supervisor || p.ended > 0 || p.doubled || heldUp[ended[i]] || p.began > above.ended && above.reason != model.ReasonKilled || r.mayBeUnlinked(p) {
			continue
		}
		why := fmt.Sprintf("%s outlives %s, and is never told to stop", r.paths[i], r.paths[ended[i]])
		found := Violation{Rule: RuleForgotten, Event: at, Why: why, Path: r.paths[i], Since: above.ended}
		if parent := &r.procs[p.parent]; parent.ended == 0 && parent.lostChild {
			// Its own supervisor lives on, and may be waiting for a child that has gone.
			found.Rule, found.Why = RuleHang, fmt.Sprintf("%s never ends, and no child holds it up: %s", r.paths[p.parent], why)
		}
		r.report(found)
	}
}

// mayBeUnlinked reports whether a declared bug explains why p has not noticed the death of a supervisor above it.
func (r *reader) mayBeUnlinked(p *process) bool {
	for ; p.parent != 0; p = &r.procs[p.parent] {
		if above := &r.procs[p.parent]; above.reason != "" && !above.reason.Clean() {
			return r.declares("unlinks-before-stop")
		}
	}
	return false
}
