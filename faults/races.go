package faults

import (
	"time"

	"github.com/supsim/supsim/model"
)

func (g *Generator) burst() {
	from := len(g.steps)
	g.fault(g.child)
	for n := 1 + g.draw(3); n > 0; n-- {
		if g.oneIn(3) {
			g.interfere()
		} else {
			g.fault(g.sibling())
		}
	}
	g.race(from)
}

// interfere is one thing that happens to the supervisor in focus while it is busy.
func (g *Generator) interfere() {
	switch k := g.draw(12); {
	case k < 3:
		g.fault(g.sibling())
	case k < 4:
		g.fault(g.child)
	case k == 11 && g.has(model.HasKill) && (g.sup != 0 || !g.givenTree):
		g.add(Step{Do: DoKill, Path: g.all[g.sup].path})
	case k == 10 && !g.givenTree && g.oneIn(2):
		g.stopSupervisor(g.sup)
	case k == 9 && g.all[g.sup].parent != noSite:
		g.fault(oneOf(g, g.all[g.all[g.sup].parent].children))
	case k == 8 && g.has(model.HasCall(model.TerminateChild)):
		g.callAbout(DoTerminateChild, g.child)
	case k >= 6 && k <= 7:
		g.query()
		if k == 6 {
			g.fault(g.sibling())
		}
	default:
		g.call()
	}
}

// meanwhile lets things arrive during a span in which the supervisor is held, or at its very end.
func (g *Generator) meanwhile(from int, held time.Duration) {
	if g.oneIn(5) {
		g.wait(held)
	} else {
		g.wait(held / 2)
	}
	for n := 1 + g.draw(3); n > 0; n-- {
		g.interfere()
		if n > 1 && g.oneIn(2) {
			g.wait(g.scale.nudge)
		}
	}
	g.race(from)
}

func (g *Generator) heldRestart() {
	held, n := g.delay(), g.all[g.child].node
	if g.has(model.HasSlowStart) {
		slow := Start{After: held, Result: g.startResult()}
		n.OnStart = g.starts.of(n.StartAt(0), slow, g.start(n.Type == model.Worker), Start{})
		if g.oneIn(2) {
			n.OnStart[2] = slow
		}
	}
	from := len(g.steps)
	if g.oneIn(4) {
		g.fault(g.sibling())
	}
	g.crash(g.child)
	g.meanwhile(from, held)
}

func (g *Generator) beforeRetry() {
	// Pools are fewer than other supervisors, and have more rules about restarting children.
	if other := oneOf(g, g.supervisors); g.isPool(other) && len(g.all[other].children) > 0 {
		g.sup = other
		g.child = g.sibling()
	}
	held, n, from := g.delay(), g.all[g.child].node, len(g.steps)
	n.OnStart = g.starts.of(Start{}, Start{After: held, Result: StartError}, Start{})
	g.crash(g.child)
	g.wait(held / 2)
	switch {
	case g.isPool(g.sup) && g.has(model.HasMaxChildren) && g.oneIn(2):
		g.all[g.sup].node.MaxChildren = len(g.all[g.sup].children)
		g.startInstance(g.sup)
	case !g.isPool(g.sup) && g.has(model.HasAutoShutdown|model.HasTransient) && g.oneIn(4):
		g.finishOthers()
	case g.has(model.HasCall(model.TerminateChild)) && (g.isPool(g.sup) || g.oneIn(3)):
		g.callAbout(DoTerminateChild, g.child)
	case g.oneIn(4):
		g.fault(g.sibling())
	default:
		g.call()
	}
	g.race(from)
	if g.oneIn(2) {
		g.wait(held)
	}
	g.query()
}

func (g *Generator) heldStop() {
	held := g.delay()
	if w := g.workerUnder(g.child); w != noSite {
		n := g.all[w].node
		held = g.delayWithin(n.Shutdown)
		n.OnShutdown = g.stops.of(Stop{After: held, Reason: model.ReasonShutdown})
	}
	from := len(g.steps)
	switch strategy, k := g.all[g.sup].node.Strategy, g.draw(4); {
	case k < 3 && (strategy == model.OneForAll || strategy == model.RestForOne):
		g.crash(g.sibling())
	case k < 2 && g.has(model.HasCall(model.TerminateChild)):
		g.callAbout(DoTerminateChild, g.child)
	default:
		g.stopSupervisor(g.sup)
	}
	g.meanwhile(from, held)
}

// finishOthers makes the child in focus one of several significant ones, and ends the others.
func (g *Generator) finishOthers() {
	g.all[g.sup].node.AutoShutdown = model.AllSignificant
	for _, s := range g.steps {
		// An earlier reload may share these children, and would then be invalid under its own flags.
		if s.Do == DoReload && s.Spec != nil && s.Path == g.all[g.sup].path && !g.dialect.Features.Has(model.HasSpecCheck) {
			s.Spec.AutoShutdown = model.AllSignificant
		}
	}
	for _, child := range [...]int{g.child, g.sibling(), g.sibling()} {
		g.all[child].node.Restart, g.all[child].node.Significant = model.Transient, true
	}
	for _, child := range g.all[g.sup].children {
		if child != g.child && g.all[child].node.Significant {
			g.exit(child, model.ReasonNormal)
		}
	}
}
