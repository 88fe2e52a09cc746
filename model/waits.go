package model

import (
	"fmt"
	"slices"
)

// wait is a child that its supervisor was waiting for when the trace ended.
type wait struct {
	child    *process
	stopping bool
}

// describeWaits says why a run never became quiet.
func (c *Checker) describeWaits(children []wait, ending Ending) []string {
	names := c.trace.labels()
	var lines []string
	if ending == CutOff {
		if path, starts := c.mostRestarted(); starts > 1 {
			return []string{fmt.Sprintf("%s restarts forever: %d attempts since the tree was last quiet", path, starts)}
		}
	}
	slices.SortStableFunc(children, func(a, b wait) int { return int(a.child.number - b.child.number) })
	for _, w := range children {
		verb := "start"
		if w.stopping {
			verb = "stop"
		}
		lines = append(lines, fmt.Sprintf("%s waits for %s to %s", names.of(w.child.parent.number), names.of(w.child.number), verb))
	}
	for i := range c.calls {
		if call := &c.calls[i]; call.reply == nil && call.caller.number != 0 && call.caller.exited == c.end {
			callee := c.events[call.called].Proc
			lines = append(lines, fmt.Sprintf("%s waits for %s to answer %s", names.of(call.caller.number), names.of(callee), call.Op))
		}
	}
	if len(lines) == 0 && c.procs[1].started == c.end {
		lines = append(lines, "the driver waits for "+names.of(1)+" to start")
	}
	return lines
}

// mostRestarted finds the path with the most starts since the last quiet point.
func (c *Checker) mostRestarted() (path string, starts int) {
	paths, counts := c.trace.Paths(), map[string]int{}
	for i := c.end - 1; i >= 0 && c.events[i].Kind != Quiet; i-- {
		if e := &c.events[i]; e.Kind == Starting {
			if counts[paths[e.Proc]]++; counts[paths[e.Proc]] > starts {
				path, starts = paths[e.Proc], counts[paths[e.Proc]]
			}
		}
	}
	return path, starts
}
