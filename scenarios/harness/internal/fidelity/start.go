package fidelity

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

const countAttempts = "count attempts by path from 0, failed ones too, and let the last entry repeat"

// offScript is the mismatch of a process with its entry of a script.
func offScript(p *process, script, says, shown, fix string) *mismatch {
	asked := fmt.Sprintf("%s of %s says for attempt %d: %s", script, p.place.path, p.attempt, says)
	return &mismatch{asked, shown, fix + "; " + countAttempts}
}

// checkStart holds a worker to its start script.
func (c *checker) checkStart(p *process, node *faults.Node) *mismatch {
	if p.started == never {
		return nil
	}
	script := node.StartAt(p.attempt)
	if result := c.events[p.started].Result; result == model.StartNameTaken || result == model.StartError && c.mayBeCutShort(p, script) {
		return nil
	}
	if m := c.checkResult(p, script, p.started); m != nil {
		return m
	}
	if m := c.checkScriptCall(p, "on_start", script.Call, p.starting, p.started); m != nil {
		return m
	}
	// A stop signal after a quiet point shows that the worker ran, and had the time to end.
	if script.Exit != "" && len(p.faults) == 0 && p.signalled != never && c.quietBetween(p.started, p.signalled) {
		return offScript(p, "on_start", "exit "+string(script.Exit), "it lives on until "+c.describe(p.signalled),
			"after started, report faulted and end the worker at once")
	}
	return nil
}

// mayBeCutShort reports whether a failed start may be the work of a kill, which looks like a scripted error.
func (c *checker) mayBeCutShort(p *process, script faults.Start) bool {
	return script.After > 0 || script.Call != faults.CallNobody || script.Result == faults.StartHang ||
		p.started != p.starting+1 || p.orphaned(p.started) || c.events[p.started].Reason != ""
}

// checkResult judges the event that ends a start script: a worker's Started, or a supervisor's first Inited.
func (c *checker) checkResult(p *process, script faults.Start, event int) *mismatch {
	seen := c.events[event].Result
	if seen == model.StartError && c.possibleOutage(p, event) {
		return nil
	}
	if s := c.certainOutage(p, event, script.After); s != nil {
		return &mismatch{s.String(), c.describe(event), "give the result error to every start that begins at the path within that time"}
	}
	if seen != script.Result.Seen() || script.Result == faults.StartHang {
		return offScript(p, "on_start", script.Result.String(), c.describe(event), "act on the entry's result, and report it")
	}
	if c.tooSoon(p.starting, event, script.After) {
		return offScript(p, "on_start", "after "+script.After.String(),
			fmt.Sprintf("%s after %v", c.describe(event), c.elapsed(p.starting, event)), "wait that many milliseconds after starting")
	}
	return nil
}

// checkScriptCall demands that the call of a script is made and answered between two events.
func (c *checker) checkScriptCall(p *process, script string, callee faults.Callee, from, to int) *mismatch {
	if callee == faults.CallNobody || slices.ContainsFunc(p.calls, func(call int) bool {
		return call > from && c.isScriptCall(call, callee) && c.replyTo(call) < to
	}) {
		return nil
	}
	says := "call parent"
	if callee == faults.CallRoot {
		says = "call root"
	}
	return offScript(p, script, says, c.describe(to)+" with no such call answered",
		"have the worker call count_children, and wait for the reply")
}
