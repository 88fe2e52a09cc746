package fidelity

import (
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// overdueSlacks is how many times the slack a worker that obeys at once may take on a real clock.
const overdueSlacks = 20

// checkStop holds a worker to its stop script, unless a step or a kill has ended it.
func (c *checker) checkStop(p *process, node *faults.Node) *mismatch {
	if p.signalled == never || p.ordered || node.StartAt(p.attempt).Exit != "" {
		return nil
	}
	script := node.StopAt(p.attempt)
	if p.exited == never || c.events[p.exited].Reason == model.ReasonKilled {
		return c.checkOverdue(p, script)
	}
	switch {
	case c.mayBeTimedOut(p, node):
		return nil
	case script.Hang:
		return offScript(p, "on_shutdown", "hang", c.describe(p.exited), "let only a kill or an exit command end the worker")
	case c.tooSoon(p.signalled, p.exited, script.After):
		return offScript(p, "on_shutdown", "after "+script.After.String(),
			fmt.Sprintf("%s after %v", c.describe(p.exited), c.elapsed(p.signalled, p.exited)), "wait that many milliseconds after signalled")
	case script.Reason != "" && c.events[p.exited].Reason != script.Reason:
		return offScript(p, "on_shutdown", "reason "+string(script.Reason), c.describe(p.exited),
			"report faulted, and end the worker with the entry's reason")
	}
	return c.checkScriptCall(p, "on_shutdown", script.Call, p.signalled, p.exited)
}

// mayBeTimedOut reports whether a worker's exit came late enough to be its supervisor's kill, under a wrong reason.
// Half the time will do, as the supervisor's timer starts before the worker sees the signal.
func (c *checker) mayBeTimedOut(p *process, node *faults.Node) bool {
	return node.Shutdown != model.Infinity && c.at(p.exited)-c.at(p.signalled) >= time.Duration(node.Shutdown)/2
}

// checkOverdue finds a worker that hangs unasked. On a real clock a stall can hold up a timer for any time,
// so there it looks only at scripts without a delay.
func (c *checker) checkOverdue(p *process, script faults.Stop) *mismatch {
	slack := c.trace.Dialect.Slack
	if script.Hang || script.Call != faults.CallNobody || slack > 0 && script.After > 0 ||
		c.at(p.exited)-c.at(p.signalled)-script.After <= overdueSlacks*slack {
		return nil
	}
	return offScript(p, "on_shutdown", "end after "+script.After.String(),
		fmt.Sprintf("it still runs %v after its stop signal", c.elapsed(p.signalled, p.exited)), "end the worker, and report exited")
}
