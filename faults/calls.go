package faults

import "github.com/supsim/supsim/model"

var callActions = []Action{
	DoStartChild, DoTerminateChild, DoRestartChild, DoDeleteChild, DoStartChild, DoTerminateChild, DoRestartChild,
	DoDeleteChild, DoGetChildSpec, DoWhichChildren, DoCountChildren, DoReload, DoReload, DoWhichChild,
}

// callFeature is what an implementation must have to be given a call.
func callFeature(do Action) model.Features {
	if op, isCall := do.Op(); isCall {
		return model.HasCall(op)
	}
	return 0
}

// call makes any call to the supervisor in focus.
func (g *Generator) call() {
	switch do := oneOf(g, callActions); {
	case !g.has(callFeature(do)) || do == DoWhichChildren || do == DoCountChildren:
		g.query()
	case do == DoStartChild:
		g.startChild()
	case do == DoReload:
		g.reload()
	case g.child == noSite || g.oneIn(12):
		if !g.isPool(g.sup) || g.has(model.HasPoolCallsByID) {
			g.addCall(Step{Do: do, Path: g.all[g.sup].path, ID: oneOf(g, []string{"nobody", templateID})})
		}
	case g.oneIn(4):
		g.callAbout(do, g.sibling())
	default:
		g.callAbout(do, g.child)
	}
}

func (g *Generator) query() {
	if do := DoWhichChildren + Action(g.draw(2)); g.has(callFeature(do)) {
		g.addCall(Step{Do: do, Path: g.all[g.sup].path})
	}
}

func (g *Generator) callAbout(do Action, child int) {
	sup := g.all[child].parent
	if do == DoTerminateChild || !g.isPool(sup) || g.has(model.HasPoolCallsByID) {
		g.addCall(Step{Do: do, Path: g.all[sup].path, ID: g.all[child].id})
	}
}

// addCall adds a call, which now and then a worker makes.
func (g *Generator) addCall(s Step) {
	if g.has(model.HasChildCalls) && g.oneIn(4) {
		// A worker that has itself stopped blocks for its whole shutdown time, which is expensive on a real clock.
		harmless := s.Do != DoTerminateChild && s.Do != DoStop
		mayBeKilled := g.has(model.HasShutdownTimeout) || harmless && !g.has(model.HasRaces)
		if w := g.workerUnder(g.sup); w != noSite && mayBeKilled && (harmless || !g.realClock() || g.all[w].node.Shutdown != model.DefaultShutdown) {
			s.From = g.all[w].path
		}
	}
	g.add(s)
}

// fillPools gives the pools from site first on some children.
func (g *Generator) fillPools(first int) {
	const maxSites = 24
	for n := first; n < len(g.all); n++ {
		if ids := g.all[n].node.InstanceIDs(); ids != nil { // it is filled already
			for _, id := range ids[:min(len(ids), 3)] {
				g.addSite(g.all[n].node.Children[0], id, n)
			}
		} else if len(g.all) < maxSites && g.all[n].node.Type == model.Supervisor && g.isPool(n) && g.has(model.HasCall(model.StartChild)) {
			for count := (2 + g.draw(7)) / 2 % 4; count > 0; count-- {
				g.startInstance(n)
			}
		}
	}
}

func (g *Generator) startInstance(pool int) {
	const few = 6
	if n := len(g.all[pool].children); (n < few || g.stretched != 0) && len(g.all[pool].node.Children) > 0 {
		g.add(Step{Do: DoStartChild, Path: g.all[pool].path, ID: g.numberedID(n)})
		g.addSite(g.all[pool].node.Children[0], g.numberedID(n), pool)
	}
}

func (g *Generator) startChild() {
	sites, sup := len(g.all), g.all[g.sup]
	if g.isPool(g.sup) {
		g.startInstance(g.sup)
		g.fillPools(sites)
		return
	}
	if g.givenTree {
		return
	}
	id := oneOf(g, addedIDs)
	if g.child != noSite && g.oneIn(3) {
		id = g.all[g.child].id
	}
	var spec *Node
	// An id keeps its type, as a reload may name it.
	if known := g.childSite(g.sup, id); known != noSite {
		spec = g.respecified(g.all[known].node, sup.node)
	} else {
		g.budget = 2
		spec = g.node(id, sup.node, sup.depth+1)
	}
	if g.oneIn(4) {
		spec.OnStart = g.starts.of(g.start(spec.Type == model.Worker), Start{})
	}
	if g.has(model.HasSpecCheck|model.HasAutoShutdown) && g.oneIn(5) {
		g.spoilChild(spec, sup.node)
	}
	g.addCall(Step{Do: DoStartChild, Path: sup.path, Spec: spec})
	g.child = g.addSite(spec, id, g.sup)
	g.fillPools(sites)
}

func (g *Generator) reload() {
	s := Step{Do: DoReload, Path: g.all[g.sup].path}
	if g.oneIn(6) {
		s.Result = StartIgnore + StartResult(g.draw(2))
	} else if s.Spec = g.revised(g.sup); g.has(model.HasSpecCheck) && g.oneIn(4) {
		g.spoil(s.Spec)
	}
	g.addCall(s)
}
