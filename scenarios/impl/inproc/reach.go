package inproc

import (
	"time"

	"github.com/supsim/supsim/faults"
)

// longestWait keeps sums of durations from overflowing the clock.
const longestWait = 10 * 365 * 24 * time.Hour

// reach is what a plan allows a correct supervisor: how many nodes, and how long a silence.
type reach struct {
	nodes   int
	delay   time.Duration // the longest scripted delay or shutdown time
	backoff time.Duration
}

func measure(plan faults.Plan) reach {
	var r reach
	r.add(plan.Tree)
	for i := range plan.Steps {
		r.add(plan.Steps[i].Spec)
	}
	r.nodes += len(plan.Steps)
	return r
}

func (r *reach) add(node *faults.Node) {
	if node == nil {
		return
	}
	r.nodes++
	r.delay = max(r.delay, time.Duration(node.Shutdown))
	for _, start := range node.OnStart {
		r.delay = max(r.delay, start.After)
	}
	for _, stop := range node.OnShutdown {
		r.delay = max(r.delay, stop.After)
	}
	if b := node.Backoff; b != nil {
		r.backoff = max(r.backoff, 2*min(max(b.Min, b.Max), longestWait))
	}
	for _, child := range node.Children {
		r.add(child)
	}
}

// silence is the longest time between two events while something is open. Unless a script is under way,
// no delay or shutdown time can be running.
func (r reach) silence(scripted bool) time.Duration {
	if scripted {
		return min(r.delay, longestWait) + r.backoff
	}
	return r.backoff
}
