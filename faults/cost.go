package faults

// These bound the rare plan in which two dimensions multiply.

import (
	"time"

	"github.com/supsim/supsim/model"
)

// limitFaults ends a plan early if each of its many faults may restart all of its many children.
// That one plan would cost as much as a whole search.
func (g *Generator) limitFaults(home int) {
	const mostStarts = 10_000
	restartsAll := func(n *Node) bool {
		nested := home > 0 && (n.Intensity < len(g.steps) || n.AutoShutdown != model.Never)
		return nested || n.Strategy == model.OneForAll || n.Strategy == model.RestForOne
	}
	dear, faults := restartsAll(g.all[home].node), 0
	for i, step := range g.steps {
		dear = dear || step.Do == DoReload && step.Spec != nil && restartsAll(step.Spec)
		if dear && (step.Do == DoExit || step.Do == DoKill) {
			faults++
		}
		if faults*len(g.all) > mostStarts && !g.isPool(home) { // a pool that is restarted is empty
			g.steps = g.steps[:i]
			return
		}
	}
}

// limitAge ends a plan early if its many steps, each of which may wait for every long timer in the tree,
// could take a run past the 70 years that a trace file holds.
func (g *Generator) limitAge() {
	const oldest = 50 * year
	var perStep time.Duration
	for i := range g.all {
		perStep = min(perStep+g.all[i].node.longestRestart(), oldest)
	}
	age := perStep // of the final stop
	for i, step := range g.steps {
		if age += step.For; step.Do != DoWait {
			age += perStep
		}
		if age > oldest {
			g.steps = g.steps[:i]
			return
		}
	}
}

// longestRestart is the most that one stop, one delay and one start of this node take, without its children.
func (n *Node) longestRestart() time.Duration {
	var stop, delay, start time.Duration
	for _, s := range n.OnShutdown {
		if stop = max(stop, s.After); s.Hang {
			stop = max(stop, time.Duration(n.Shutdown))
		}
	}
	if n.Backoff != nil {
		delay = n.Backoff.Max
	}
	for _, s := range n.OnStart {
		start = max(start, s.After)
	}
	return stop + delay + start
}
