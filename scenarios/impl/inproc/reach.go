package inproc

import (
	"time"

	"github.com/supsim/supsim/faults"
)

// longestWait keeps sums of durations from overflowing the clock.
const longestWait = 10 * 365 * 24 * time.Hour

// reach is what a whole plan allows a correct supervisor.
type reach struct {
	nodes    int
	reloaded time.Duration // the longest shutdown time that a reload may give to a running child
	delay    time.Duration // the same for a back-off
}

func measure(plan faults.Plan) reach {
	r := reach{nodes: len(plan.Steps)}
	r.add(plan.Tree, false)
	for _, step := range plan.Steps {
		r.add(step.Spec, step.Do == faults.DoReload)
	}
	return r
}

func (r *reach) add(node *faults.Node, reloaded bool) {
	if node == nil {
		return
	}
	r.nodes++
	if reloaded {
		r.reloaded = max(r.reloaded, time.Duration(node.Shutdown))
		r.delay = max(r.delay, longestDelay(node))
	}
	for _, child := range node.Children {
		r.add(child, reloaded)
	}
}

// silence is the longest that a correct tree can now go without an event, unless it does so forever.
// Only a process that is starting, stopping, calling or delayed can have a timer waiting for it. The caller holds the lock.
func (r *run) silence() (longest time.Duration) {
	for p := range r.busy {
		longest = max(longest, p.silence())
	}
	for _, c := range r.calls {
		if c.caller != nil {
			longest = max(longest, c.caller.silence())
		}
	}
	return max(longest, r.longestDelay())
}

func (p *Process) silence() time.Duration {
	longest := max(p.start.After, p.stop.After, p.run.reach.reloaded)
	for above := p; above != nil; above = above.parent {
		longest = max(longest, time.Duration(above.node.Shutdown))
	}
	return min(longest, longestWait) + longestDelay(p.node)
}
