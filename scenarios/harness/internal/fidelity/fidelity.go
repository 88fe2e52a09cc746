// Package fidelity holds a trace against the plan that it is said to come from. The model judges a trace alone,
// so it cannot tell that an adapter has skipped a step or falsified a script.
//
// It objects only to what no supervisor, race or clock could have caused. Where the trace leaves doubt, it accepts.
package fidelity

import (
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Check returns an error if the trace shows that the plan was not played.
// It accepts a malformed trace, which is for the model to refuse.
func Check(plan faults.Plan, trace *model.Trace) error {
	h, ok := readHistory(trace)
	if !ok || plan.Tree == nil {
		return nil
	}
	c := &checker{history: h}
	if !c.placeSteps(plan) {
		return nil
	}
	c.findNodes(plan)
	for _, check := range []func() *mismatch{c.matchEvents, c.checkSteps, c.checkScripts} {
		if m := check(); m != nil {
			return m
		}
	}
	return nil
}

type checker struct {
	*history
	steps []step
}

// mismatch is one difference between the plan and the trace.
type mismatch struct{ asked, shown, fix string }

func (m *mismatch) Error() string {
	return fmt.Sprintf("the adapter did not play the plan, so the supervisor was not judged\n  plan:  %s\n  trace: %s\n  fix:   %s",
		quote(m.asked), quote(m.shown), m.fix)
}

func quote(text string) string { return spelling.Plain(fmt.Sprintf("%.600s", text)) }

// coarseTick is how much too short a delay may look on a real clock. Some systems count time in ticks this long.
const coarseTick = 16 * time.Millisecond

func (c *checker) tolerance() time.Duration {
	if c.trace.Dialect.Slack == 0 {
		return 0
	}
	return coarseTick
}

// tooSoon reports whether it is certain that less than d passed between two events.
func (c *checker) tooSoon(from, to int, d time.Duration) bool {
	return c.at(to)-c.at(from) < d-c.tolerance()
}

// elapsed is the time between two events, for people.
func (c *checker) elapsed(from, to int) time.Duration {
	return (c.at(to) - c.at(from)).Round(min(c.tolerance(), 100*time.Microsecond))
}

func (c *checker) describe(event int) string { return c.trace.Describe()[event] }

// checkScripts demands that each process follows the scripts of some node that it may have been started from.
func (c *checker) checkScripts() *mismatch {
	for _, p := range c.procs[1:] {
		var m *mismatch
		for _, node := range p.nodes {
			if node.Type == model.Supervisor {
				m = c.checkInits(p, node)
			} else if m = c.checkStart(p, node); m == nil {
				m = c.checkStop(p, node)
			}
			if m == nil {
				break
			}
		}
		if m != nil {
			return m
		}
	}
	return nil
}
