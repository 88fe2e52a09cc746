package inproc

// A back-off holds off quiet, but nothing shows that a supervisor is waiting one out. So after a child that has one
// has failed, the driver waits until it starts again, or its longest delay has passed in silence.

import (
	"errors"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

func longestDelay(node *faults.Node) time.Duration {
	if node.Backoff == nil {
		return 0
	}
	return min(max(node.Backoff.Min, node.Backoff.Max), longestWait)
}

// mayBeDelayed reports whether the end of p may be followed by a delay. The caller holds the lock.
func (p *Process) mayBeDelayed(err error) bool {
	switch reason := Exit(model.ReasonShutdown); {
	case p.id == 0 || p.stopping:
		return false
	case p.run.reach.delay > 0:
		return true // a reload may have changed its spec
	case p.node.Backoff == nil:
		return false
	case !p.started:
		return startResult(err) != model.StartIgnore
	default:
		errors.As(err, &reason)
		return p.node.Restart == model.Permanent || p.node.Restart == model.Transient && !model.Reason(reason).Clean()
	}
}

// longestDelay is the longest that may be running, or 0. The caller holds the lock.
func (r *run) longestDelay() (longest time.Duration) {
	for _, p := range r.failed {
		if !p.orphan() {
			longest = max(longest, longestDelay(p.node), r.reach.delay)
		}
	}
	return longest
}

// awaitDelays waits for an event. If none comes, no delay was running.
func (r *run) awaitDelays(seen int, longest time.Duration) {
	if !r.pace.exact() {
		longest += slack
	}
	if !r.awaitEvent(seen, longest) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if len(r.events) == seen {
			clear(r.failed)
		}
	}
}
