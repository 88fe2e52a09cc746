package faults

// Most plans are small. A few stretch one or two dimensions, as a fault may need a large, busy or old tree to show.

import (
	"math/bits"
	"strconv"
	"time"

	"github.com/supsim/supsim/model"
)

// dimensions are the ways in which a plan is stretched.
type dimensions uint8

const (
	manyChildren dimensions = 1 << iota
	manyLevels
	manyRestarts // a high intensity is used up, and then exceeded
	longChurn
	lowerLimits // a reload lowers a cap or an intensity below what is in use
	// These cost time on a real clock.
	longQueue
	longTimes // periods, shutdown times and delays
	oldAge

	dimensionCount = iota
	timeless       = longQueue - 1
)

const (
	stretchedOneIn = 24
	day            = 24 * time.Hour
	year           = 365 * day
)

func (g *Generator) drawDimensions() dimensions {
	if !g.oneIn(stretchedOneIn) {
		return 0
	}
	choices := dimensionCount
	if g.realClock() {
		choices = bits.OnesCount8(uint8(timeless))
	}
	d := dimensions(1) << g.draw(choices)
	if g.oneIn(2) {
		d |= 1 << g.draw(choices)
	}
	return d
}

func (g *Generator) stretches(d dimensions) bool { return g.stretched&d != 0 }

// large draws on a logarithmic scale from least to about usual. Each doubling beyond that is only rarer.
func (g *Generator) large(least, usual int) int {
	n := least << g.draw(bits.Len(uint(usual/least)))
	for beyond := 0; n > usual/2 && beyond < 3 && g.oneIn(6); beyond++ {
		n *= 2
	}
	return n + g.draw(n)
}

// long is large for durations, in whole seconds and up to a limit that keeps a run within the clock's range.
func (g *Generator) long(least, usual, limit time.Duration) time.Duration {
	const unit = time.Second
	for {
		if d := unit * time.Duration(g.large(int(least/unit), int(usual/unit))); d <= limit {
			return d
		}
		usual /= 2
	}
}

// stretchTimes makes all durations of a plan longer.
func (g *Generator) stretchTimes() {
	unit := g.long(time.Second, 12*time.Hour, 2*day)
	g.longScale.delays = append(g.longScale.delays[:0], unit, 2*unit, 3*unit, 5*unit)
	g.longScale.periods = append(g.longScale.periods[:0], g.long(time.Minute, 60*day, year), g.long(time.Hour, 7*day, year), 50*unit)
	g.longScale.nudge = oneOf(g, []time.Duration{virtualScale.nudge, time.Nanosecond, unit / 10})
	g.longScale.rests, g.longScale.maxStarts = virtualScale.rests, virtualScale.maxStarts
	g.scale = &g.longScale
	g.kinds |= longWaits | slowStops
}

// stretchedPlan is about one supervisor, which is in focus, with ordinary moves around the large ones.
func (g *Generator) stretchedPlan() Plan {
	g.on |= g.dialect.Features & (model.HasRaces | model.HasSlowStart | model.HasCall(model.CountChildren, model.WhichChildren))
	g.on &^= model.HasSpecCheck | model.HasNames
	g.kinds &^= badFirstStarts
	if g.stretches(longTimes) {
		g.stretchTimes()
	}
	focus := g.stretchedSupervisor()
	root := g.bury(focus)
	g.addSite(root, root.ID, noSite)
	home := 0
	for g.all[home].node != focus {
		home++
	}
	g.fillPools(0)
	g.sup = home
	if g.isPool(home) && g.has(model.HasCall(model.StartChild)) {
		for range g.width {
			g.startInstance(home)
		}
	}
	g.child = g.sibling()

	mostStarts := g.scale.maxStarts + 3*len(g.all)
	g.keepsStrategy = true
	for _, d := range [...]dimensions{oldAge, longChurn, manyRestarts, lowerLimits, longQueue, manyChildren, manyLevels, oldAge | longTimes} {
		if !g.stretches(d) {
			continue
		}
		before := len(g.steps)
		g.sup = home
		if g.child = g.sibling(); g.child != noSite {
			g.largeMove(d)
		}
		mostStarts += 2 * (len(g.steps) - before)
		g.keepsStrategy = g.keepsStrategy && (d != manyChildren || g.stretches(manyLevels|oldAge|longTimes))
		for n := g.draw(3); n > 0; n-- {
			g.refocus()
			g.move(moves)
		}
	}
	g.limitFaults(home)
	return Plan{Tree: root, Steps: g.steps, MaxStarts: mostStarts}
}

// stretchedSupervisor draws the supervisor in focus, and g.width, the number of its children.
func (g *Generator) stretchedSupervisor() *Node {
	g.width = 1 + g.draw(4)
	switch {
	case g.stretches(manyChildren):
		g.width = g.large(6, 200)
	case g.stretches(longQueue) && g.oneIn(2), g.stretches(lowerLimits|longChurn) && g.oneIn(3):
		g.width = g.large(4, 64)
	}
	n := g.copyOf(Node{Spec: model.Spec{ID: "root", Type: model.Supervisor, Shutdown: model.Infinity}})
	strategy := g.strategy()
	// Each restart of a group costs its whole width.
	if strategy != model.Pool && g.width > 8 && g.stretches(manyRestarts|longQueue|longChurn|lowerLimits) {
		strategy = model.OneForOne
	}
	n.Flags = g.flags(strategy, 0)
	if n.MaxChildren > 0 {
		n.MaxChildren = max(g.width-g.draw(2), 1)
	}
	if g.has(model.HasIntensity) && g.stretches(manyChildren|longQueue|longChurn) && !g.oneIn(4) {
		n.Intensity = 1_000_000
	}
	if strategy == model.Pool {
		n.Children = g.children.of(g.kindOfChild(templateID, n))
		return n
	}
	kinds := [...]*Node{g.kindOfChild("", n), g.kindOfChild("", n)}
	mixed := g.oneIn(2)
	n.Children = g.children.take(g.width)
	for i := range n.Children {
		switch id := g.numberedID(i); {
		case g.oneIn(g.width + 1):
			n.Children[i] = g.node(id, n, maxDepth-1)
		case mixed:
			n.Children[i] = g.like(oneOf(g, kinds[:]), id)
		default:
			n.Children[i] = g.like(kinds[0], id)
		}
	}
	if g.dialect.Features.Has(model.HasSpecCheck) && g.stretches(manyChildren) && g.oneIn(12) {
		g.spoil(n)
	}
	return n
}

// kindOfChild draws a worker of which there will be many, so it starts plainly.
func (g *Generator) kindOfChild(id string, parent *Node) *Node {
	n := g.worker(id, parent)
	if !g.oneIn(4) || n.StartAt(0) != (Start{}) {
		n.OnStart = nil
	}
	if g.realClock() {
		n.OnStart, n.OnShutdown, n.Backoff = nil, nil, model.Backoff{}
	} else if g.has(model.HasShutdownTimeout) && g.oneIn(4) { // many that must all be killed
		n.Shutdown, n.OnShutdown = model.Shutdown(g.delay()), g.stops.of(Stop{Hang: true})
	}
	return n
}

func (g *Generator) like(kind *Node, id string) *Node {
	n := g.copyOf(*kind)
	n.ID = id
	return n
}

// bury puts a supervisor below others, and returns the root.
func (g *Generator) bury(n *Node) *Node {
	levels := g.draw(3) / 2
	if g.stretches(manyLevels) {
		levels = min(g.large(2, 12), 90) // a scenario file holds 100, and some lie below n
	}
	for ; levels > 0 && g.dialect.Features.Has(model.HasNesting); levels-- {
		parent := g.copyOf(Node{Spec: model.Spec{ID: "root", Type: model.Supervisor, Shutdown: model.Infinity}})
		if parent.Flags = g.flags(g.strategy(), 1); parent.Strategy == model.Pool {
			parent.Strategy, parent.MaxChildren = model.OneForOne, 0
		}
		// With more, the restarts of the levels multiply.
		if g.has(model.HasIntensity) && levels > 1 {
			parent.Intensity = g.draw(8) / 7
		}
		if n.ID = "s"; g.oneIn(3) {
			g.spec(n, parent)
		}
		if parent.Children = g.children.of(n); g.oneIn(3) {
			parent.Children = g.children.of(n, g.kindOfChild("a", parent))
		}
		if len(parent.Children) > 1 && g.oneIn(2) {
			parent.Children[0], parent.Children[1] = parent.Children[1], n
		}
		n = parent
	}
	return n
}

func (g *Generator) numberedID(i int) string {
	for len(g.numberedIDs) <= i {
		g.numberedIDs = append(g.numberedIDs, "p"+strconv.Itoa(len(g.numberedIDs)+1))
	}
	return g.numberedIDs[i]
}
