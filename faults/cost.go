package faults

import "github.com/supsim/supsim/model"

// limitFaults ends a plan early if each of its many faults may restart all of its many children.
// That one plan would cost as much as a whole search.
func (g *Generator) limitFaults(home int) {
	const mostStarts = 10_000
	restartsAll := func(n *Node) bool {
		nested := home > 0 && (n.Intensity < len(g.steps) || n.AutoShutdown != model.Never)
		return nested || n.Strategy == model.OneForAll || n.Strategy == model.RestForOne
	}
	expensive, faults := restartsAll(g.all[home].node), 0
	for i, step := range g.steps {
		expensive = expensive || step.Do == DoReload && step.Spec != nil && restartsAll(step.Spec)
		if expensive && (step.Do == DoExit || step.Do == DoKill) {
			faults++
		}
		if faults*len(g.all) > mostStarts && !g.isPool(home) { // a pool that is restarted is empty
			g.steps = g.steps[:i]
			return
		}
	}
}
