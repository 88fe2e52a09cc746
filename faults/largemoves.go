package faults

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model"
)

// largeMove adds the steps that exercise a stretched dimension.
func (g *Generator) largeMove(d dimensions) {
	restartsFreely := g.has(model.HasIntensity)
	switch {
	case d == oldAge:
		if g.oneIn(2) {
			g.crash(g.child)
		}
		g.wait(g.long(time.Hour, 2*year, 10*year))
	case d == oldAge|longTimes:
		g.runLongTimers()
	case d == manyLevels:
		g.fromTopToBottom()
	case d == longChurn && restartsFreely:
		g.churn()
	case d == manyRestarts && restartsFreely:
		g.exceedIntensity()
	case d == lowerLimits && restartsFreely && g.dialect.Features.Has(model.HasCall(model.Reload)):
		g.lowerLimit()
	case d == longQueue && restartsFreely && g.has(model.HasRaces|model.HasSlowStart):
		g.queueUp()
	case d == manyChildren && restartsFreely:
		g.acrossChildren()
	}
	g.query()
}

func (g *Generator) runLongTimers() {
	g.fillWindow()
	if g.has(model.HasBackoff) && g.all[g.child].node.HasBackoff() {
		g.flap()
	}
	if w := g.workerUnder(g.child); w != noSite && g.has(model.HasShutdownTimeout) && g.stretches(longTimes) {
		n := g.all[w].node
		n.Shutdown = model.Shutdown(g.long(time.Minute, 30*day, 100*day))
		n.OnShutdown = g.stops.of(oneOf(g, []Stop{{Hang: true}, {After: time.Duration(n.Shutdown) - time.Second}}))
	}
}

// fromTopToBottom has a failure climb the levels, or a stop or a kill come down them.
func (g *Generator) fromTopToBottom() {
	for n := 1 + g.draw(3); n > 0; n-- {
		if g.oneIn(3) {
			g.fault(oneOf(g, g.supervisors[min(1, len(g.supervisors)-1):]))
			continue
		}
		for crashes := 1 + min(g.all[g.sup].node.Intensity, 3); crashes > 0; crashes-- {
			g.crash(g.child)
		}
	}
}

// restartable makes the children of the supervisor in focus come back from every crash, at once.
func (g *Generator) restartable() {
	for _, child := range g.all[g.sup].children {
		if n := g.all[child].node; n.Type == model.Worker {
			n.OnStart, n.OnShutdown, n.Backoff = nil, nil, model.Backoff{}
			if !g.restartTypeIsFixed() {
				n.Restart, n.Significant = model.Permanent, false
			}
		}
	}
}

// restartTypeIsFixed is true of a pool that may have been reloaded, as a reload keeps its template's restart type.
func (g *Generator) restartTypeIsFixed() bool { return g.isPool(g.sup) && g.reloaded() }

func (g *Generator) reloaded() bool {
	return slices.ContainsFunc(g.steps, func(s Step) bool { return s.Do == DoReload })
}

// crashes adds n crashes, of the child in focus or of random siblings, with a gap after each.
func (g *Generator) crashes(n int, gap time.Duration) {
	for anyChild := g.oneIn(2); n > 0; n-- {
		if anyChild {
			g.child = g.sibling()
		}
		if g.exit(g.child, crashReasons[0]); gap > 0 {
			g.wait(gap)
		}
	}
}

// exceedIntensity makes as many restarts as the intensity allows, and then one more. Before that, the window may slide.
func (g *Generator) exceedIntensity() {
	g.restartable()
	sup := g.all[g.sup].node
	sup.Intensity = g.large(6, 200)
	if g.realClock() {
		sup.Period = time.Hour
	} else if g.oneIn(2) {
		inWindow := 1 + g.draw(sup.Intensity)
		g.crashes(inWindow+g.draw(2*inWindow), sup.Period/time.Duration(inWindow)+1)
	}
	gap := time.Duration(0)
	if !g.realClock() && g.oneIn(3) {
		gap = sup.Period / time.Duration(sup.Intensity+1)
	}
	g.crashes(sup.Intensity+1, gap)
}

// lowerLimit reloads a supervisor with a cap or an intensity below what is in use, or just at it.
func (g *Generator) lowerLimit() {
	g.restartable()
	old := g.all[g.sup].node
	revised := g.copyOf(Node{Spec: model.Spec{ID: old.ID, Type: model.Supervisor, Shutdown: model.Infinity}})
	reload := Step{Do: DoReload, Path: g.all[g.sup].path, Spec: revised}
	if size := len(g.all[g.sup].children); g.isPool(g.sup) && g.dialect.Features.Has(model.HasMaxChildren) && !g.oneIn(4) {
		revised.Flags, revised.Children = old.Flags, old.Children
		revised.MaxChildren = 1 + g.draw(size)
		g.add(reload)
		for _, child := range g.all[g.sup].children[:size] {
			if g.oneIn(2) {
				g.startInstance(g.sup)
			}
			if g.oneIn(4) || !g.dialect.Features.Has(model.HasCall(model.TerminateChild)) {
				g.crash(child)
			} else {
				g.callAbout(DoTerminateChild, child)
			}
		}
		return
	}
	used := g.large(1, 64)
	if old.Intensity = used + g.draw(used); g.realClock() {
		old.Period = time.Hour
	}
	revised.Flags, revised.Children = old.Flags, old.Children
	revised.Intensity = g.draw(used + 2)
	g.crashes(used, 0)
	g.add(reload)
	if !g.realClock() && g.oneIn(3) {
		g.wait(g.aboutPeriod())
		g.crashes(revised.Intensity, 0)
	}
	g.crashes(2, 0)
}

// queueUp holds the supervisor in focus in one slow start or stop, while exits and calls arrive one by one.
func (g *Generator) queueUp() {
	slow, length := g.child, g.large(4, 100)
	held, n, from := time.Duration(length+2)*g.scale.nudge, g.all[slow].node, len(g.steps)
	if n.Type == model.Worker && g.has(model.HasCall(model.TerminateChild)|model.HasInfinity) && !g.isPool(g.sup) && g.oneIn(2) {
		n.Shutdown, n.OnShutdown = model.Infinity, g.stops.of(Stop{After: held})
		g.add(Step{Do: DoTerminateChild, Path: g.all[g.sup].path, ID: g.all[slow].id})
	} else {
		if n.Restart == model.Temporary && !g.restartTypeIsFixed() {
			n.Restart = model.Transient
		}
		n.OnStart, n.Backoff = g.starts.of(Start{}, Start{After: held}, Start{}), model.Backoff{}
		g.crash(slow)
	}
	children, exits := g.all[g.sup].children, g.draw(5)
	for i := range length {
		g.wait(g.scale.nudge)
		if g.child = children[i%len(children)]; g.draw(4) < exits {
			g.exit(g.child, g.reason())
		} else {
			g.changeChild()
		}
	}
	g.race(from)
	g.add(Step{Do: DoWait, For: held})
}

// churn adds, stops, deletes, restarts and reloads children for long, and uses their ids again.
func (g *Generator) churn() {
	g.on |= g.dialect.Features & (model.HasCall(model.TerminateChild, model.DeleteChild, model.RestartChild))
	groups := 0 // in a group, an exit costs as much as there are children
	if strategy := g.all[g.sup].node.Strategy; strategy == model.OneForAll || strategy == model.RestForOne {
		groups = 1
	}
	for n := g.large(8, 200); n > 0; n-- {
		switch g.child = g.sibling(); {
		case g.oneIn(6 + len(g.all[g.sup].children)*groups/4):
			g.exit(g.child, g.reason())
		case g.has(model.HasCall(model.Reload)) && g.oneIn(20+len(g.all[g.sup].children)):
			g.add(Step{Do: DoReload, Path: g.all[g.sup].path, Spec: g.revised(g.sup)})
		default:
			g.changeChild()
		}
	}
}

// changeChild makes a call or two about the child in focus, or adds another.
func (g *Generator) changeChild() {
	sup, pool := g.all[g.sup], g.isPool(g.sup)
	call := func(do Action) {
		if g.has(callFeature(do)) && (!pool || do == DoTerminateChild || g.has(model.HasPoolCallsByID)) {
			g.add(Step{Do: do, Path: sup.path, ID: g.all[g.child].id})
		}
	}
	switch k := g.draw(8); {
	case k < 3 && pool && g.has(model.HasCall(model.StartChild)):
		g.startInstance(g.sup)
	case k < 3 && g.has(model.HasCall(model.StartChild)):
		g.addWorker()
	case k < 6:
		if call(DoTerminateChild); !pool && !g.oneIn(4) {
			call(oneOf(g, []Action{DoDeleteChild, DoDeleteChild, DoRestartChild}))
		}
	case k == 6 && len(sup.children) < 32:
		g.query()
	default:
		call(oneOf(g, []Action{DoGetChildSpec, DoWhichChild, DoRestartChild, DoDeleteChild}))
	}
}

// addWorker uses a new id, or that of the child in focus again.
func (g *Generator) addWorker() {
	sup, id := g.all[g.sup], g.all[g.child].id
	if g.oneIn(2) || g.all[g.child].node.Type != model.Worker {
		id = g.numberedID(len(sup.children))
	}
	spec := g.copyOf(Node{Spec: model.Spec{ID: id}})
	g.spec(spec, &Node{}) // none is significant, as a reload may have taken auto_shutdown away
	g.add(Step{Do: DoStartChild, Path: sup.path, Spec: spec})
	g.addSite(spec, id, g.sup)
}

// acrossChildren acts on many of a wide supervisor's children, and on those at its ends.
func (g *Generator) acrossChildren() {
	children := g.all[g.sup].children
	alone := g.isPool(g.sup) || g.all[g.sup].node.Strategy == model.OneForOne
	switch from, k := len(g.steps), g.draw(5); {
	case k == 0:
		for _, child := range children[:len(children)-g.draw(2)] {
			g.exit(child, cleanReasons[0])
			if !alone && (g.all[child].node.Restart == model.Permanent || g.reloaded()) {
				break // each would restart them all
			}
		}
	case k == 4 && alone && !g.realClock() && g.has(model.HasRaces) && g.dialect.Features.Has(model.HasBackoff):
		g.manyDelays(children[g.draw(len(children)):])
	case k == 1:
		for i := g.draw(len(children)); alone && i < len(children); i++ {
			g.exit(children[i], crashReasons[0])
		}
		if g.has(model.HasRaces) && len(g.steps) > from && g.oneIn(2) {
			g.raceAllButLast(from)
		}
	default:
		for n := 1 + g.draw(6); n > 0; n-- {
			g.child = oneOf(g, []int{g.sibling(), children[0], children[len(children)-1]})
			g.changeChild()
		}
	}
	for _, child := range [...]int{g.sibling(), children[len(children)-1]} {
		if g.child = child; g.oneIn(2) {
			g.crash(child)
		}
	}
}

// manyDelays has the delays of many children run side by side, and end in another order than they began.
func (g *Generator) manyDelays(children []int) {
	from := len(g.steps)
	for _, child := range children {
		if g.all[child].node.Backoff = g.backoff(); g.oneIn(8) {
			g.wait(g.scale.nudge)
		}
		g.exit(child, crashReasons[0])
	}
	g.raceAllButLast(from)
}
