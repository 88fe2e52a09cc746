package faults

// These keep the rare plan in which two dimensions multiply from costing as much as a whole search.

import (
	"slices"

	"github.com/supsim/supsim/model"
)

// limitFaults ends a plan early if each of its many faults may restart all of its many children.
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

// limitJitter takes the jitter out of a plan in which many children are slow to start. No event would show when their
// delays began or ran out, and the checker cannot try all the ways. Small plans have both.
func (g *Generator) limitJitter() {
	const many = 8
	slow := 0
	for i := range g.all {
		if slices.ContainsFunc(g.all[i].node.OnStart, func(s Start) bool { return s.After > 0 }) {
			slow++
		}
	}
	if slow < many {
		return
	}
	g.all[0].node.dropJitter()
	for _, step := range g.steps {
		if step.Spec != nil {
			step.Spec.dropJitter()
		}
	}
}

func (n *Node) dropJitter() {
	if n.Backoff != nil {
		n.Backoff.Jitter = 0
	}
	for _, child := range n.Children {
		child.dropJitter()
	}
}
