package faults

import (
	"github.com/supsim/supsim/model"
)

const maxDepth = 3

var (
	staticIDs = []string{"a", "b", "c", "d", "e"}
	addedIDs  = []string{"x", "y", "z"}
	names     = []string{"n1", "n2"}

	lowIntensities  = []int{model.DefaultIntensity, 0, 2, 3}
	highIntensities = []int{10, 5, 20, 3}
)

const templateID = "t"

func (g *Generator) supervisor(id string, depth int) *Node {
	n := g.copyOf(Node{Spec: model.Spec{ID: id, Type: model.Supervisor, Shutdown: model.Infinity}})
	n.Flags = g.flags(g.strategy(), depth)
	if g.has(model.HasNames) && g.oneIn(2) {
		n.Name = oneOf(g, names)
	}
	if n.Strategy == model.Pool {
		n.Children = g.children.of(g.node(templateID, n, depth+1))
	} else {
		count := min(1+g.draw(len(staticIDs)-min(depth, 1)), max(g.budget, 1))
		if g.oneIn(30) && !g.dialect.Profile.Limits.Has(noEmptySupervisor) {
			count = 0
		}
		g.budget -= count
		n.Children = g.children.take(count)
		for i := range count {
			n.Children[i] = g.node(staticIDs[i], n, depth+1)
		}
	}
	if g.has(model.HasSpecCheck) && g.oneIn(12) {
		g.spoil(n)
	}
	if depth > 0 || g.oneIn(10) {
		n.OnStart = g.startScript(false)
	}
	return n
}

func (g *Generator) strategy() model.Strategy {
	needs := [...]model.Features{0, model.HasOneForAll, model.HasRestForOne, model.HasPool}
	if s := g.draw(len(needs)); g.has(needs[s]) {
		return model.Strategy(s)
	}
	return model.OneForOne
}

func (g *Generator) flags(strategy model.Strategy, depth int) model.Flags {
	f := model.Flags{Strategy: strategy, Period: oneOf(g, g.scale.periods)}
	if grain := g.dialect.Grain; grain > 0 {
		f.Period = (f.Period + grain - 1) / grain * grain
	}
	switch {
	case !g.has(model.HasIntensity):
		f.Intensity = 1000
	case g.uses(lowIntensity) && (depth > 0 || g.draw(3) < 2):
		f.Intensity = oneOf(g, lowIntensities)
	default:
		f.Intensity = oneOf(g, highIntensities)
	}
	if g.has(model.HasAutoShutdown) && g.oneIn(3) {
		f.AutoShutdown = model.AnySignificant + model.AutoShutdown(min(g.draw(3), 1))
	}
	if strategy == model.Pool && g.has(model.HasMaxChildren) && g.oneIn(3) {
		f.MaxChildren = 1 + g.draw(3)
	}
	return f
}

func (g *Generator) node(id string, parent *Node, depth int) *Node {
	if g.has(model.HasNesting) && depth < maxDepth && g.budget > 0 && g.oneIn(4) {
		n := g.supervisor(id, depth)
		g.spec(n, parent)
		return n
	}
	return g.worker(id, parent)
}

func (g *Generator) worker(id string, parent *Node) *Node {
	n := g.copyOf(Node{Spec: model.Spec{ID: id}})
	g.spec(n, parent)
	n.OnStart, n.OnShutdown = g.startScript(true), g.stopScript(n)
	return n
}

// spec draws what a parent knows of child n.
func (g *Generator) spec(n, parent *Node) {
	auto := parent.AutoShutdown != model.Never
	n.Restart = model.Permanent
	if auto && !g.oneIn(4) || g.oneIn(2) {
		if temporary := g.oneIn(3); temporary && g.has(model.HasTemporary) {
			n.Restart = model.Temporary
		} else if g.has(model.HasTransient) {
			n.Restart = model.Transient
		}
	}
	n.Significant = auto && n.Restart != model.Permanent && !g.oneIn(4)
	n.Shutdown = g.shutdown(n.Type)
	if g.has(model.HasBackoff) && g.oneIn(2) && !g.givenTree {
		n.Backoff = g.backoff()
	}
}

func (g *Generator) shutdown(t model.Type) model.Shutdown {
	timeouts := g.has(model.HasShutdownTimeout)
	switch k := g.draw(10); {
	case k == 9 && g.has(model.HasBrutalKill):
		return model.BrutalKill
	case k == 8 && timeouts:
		return 0
	case k >= 5 && timeouts:
		return model.Shutdown(g.delay())
	case t == model.Supervisor || k == 4 && g.has(model.HasInfinity):
		return model.Infinity
	}
	return model.DefaultShutdown
}

// spoil makes a supervisor's flags or specs invalid.
func (g *Generator) spoil(n *Node) {
	switch k := g.draw(4); {
	case len(n.Children) == 0 || k == 0:
		n.Period = 0
	case k == 1 && g.has(model.HasMaxChildren) && n.Strategy != model.Pool:
		n.MaxChildren = 1
	case k == 2 && g.has(model.HasAutoShutdown):
		g.spoilChild(oneOf(g, n.Children), n)
	default:
		twin := g.copyOf(*oneOf(g, n.Children))
		if n.Strategy == model.Pool {
			twin.ID = addedIDs[0]
		}
		children := g.children.take(len(n.Children) + 1)
		children[copy(children, n.Children)] = twin
		n.Children = children
	}
}

func (g *Generator) spoilChild(child, parent *Node) {
	child.Significant = true
	// A pool's template stays as it is, so that no reload changes whether it is temporary.
	if parent.AutoShutdown != model.Never && (parent.Strategy != model.Pool || child.Restart != model.Temporary) {
		child.Restart = model.Permanent
	}
}

// revised draws new flags and specs for a reload of the supervisor at site s.
func (g *Generator) revised(s int) *Node {
	old := g.all[s].node
	n := g.copyOf(Node{Spec: model.Spec{ID: old.ID, Type: model.Supervisor, Shutdown: model.Infinity}})
	if old.Strategy == model.Pool {
		n.Flags = g.flags(model.Pool, g.all[s].depth)
		template := g.respecified(old.Children[0], n)
		template.Restart = old.Children[0].Restart
		template.Significant = template.Significant && template.Restart != model.Permanent
		n.Children = g.children.of(template)
		return n
	}
	strategy := g.strategy()
	if strategy == model.Pool || g.keepsStrategy && len(g.all[s].children) > 8 {
		strategy = old.Strategy
	}
	n.Flags = g.flags(strategy, g.all[s].depth)
	known := g.all[s].children
	n.Children = g.children.take(len(known) + 1)[:0]
	for _, child := range known {
		if !g.oneIn(4) {
			n.Children = append(n.Children, g.respecified(g.all[child].node, n))
		}
	}
	if id := oneOf(g, addedIDs); g.childSite(s, id) == noSite && g.oneIn(2) {
		added := g.worker(id, n)
		g.addSite(added, id, s)
		n.Children = append(n.Children, added)
	}
	if last := len(n.Children) - 1; last > 0 && g.oneIn(2) {
		i := g.draw(last)
		n.Children[i], n.Children[last] = n.Children[last], n.Children[i]
	}
	return n
}

// respecified is a child with the same scripts and a new spec.
func (g *Generator) respecified(child, parent *Node) *Node {
	n := g.copyOf(*child)
	g.spec(n, parent)
	if len(n.OnShutdown) > 0 {
		n.OnShutdown = g.stopScript(n)
	}
	return n
}
