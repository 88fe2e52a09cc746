package property

import (
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Draw draws a plan to try the property with. It has the property's faults and nothing else, or, for a claim under
// any fault, whatever an implementation of dialect d can play. The tree keeps the scripts that it has.
func (p Property) Draw(src faults.Source, d model.Dialect, tree *faults.Node) faults.Plan {
	if p.underAnyFault() {
		plan := faults.NewGenerator(d).PlanFor(src, tree)
		eachPair(plan.Tree, tree, keepScripts)
		plan.Steps = append(startInstances(tree, p.Paths(), plan.Steps), plan.Steps...)
		return plan
	}
	plan, named := faults.Plan{Tree: p.withStartTimes(tree).Clone()}, p.Paths()
	list, horizon := slices.Clone(p.Faults), p.Horizon(tree)
	for i, f := range list {
		named = append(named, f.targets(tree)...)
		list[i].Outage = min(f.Outage, horizon)
	}
	if p.StopsWithin != 0 {
		hang(src, plan.Tree, src.IntN(2) == 0)
		named = appendTemplates(named, tree, tree.ID)
	}
	if p.Drains != "" {
		named = appendTemplates(named, NodeAt(tree, p.Drains), p.Drains)
	}
	for _, pool := range p.dependentPools(tree) {
		named = append(named, pool.targets(tree)...)
	}
	if orphans := p.namedOrphans(plan.Tree); len(orphans) > 0 {
		outlive(src, orphans)
	}
	if takesTime(plan.Tree) && src.IntN(4) == 3 {
		for i := range list {
			list[i] = crashOnStart(plan.Tree, list[i])
		}
	}
	plan.Steps = append(startInstances(tree, named, nil), drawFaults(src, tree, list)...)
	if p.StopsWithin != 0 && len(list) > 0 && src.IntN(2) == 0 {
		// The stop comes while the last fault is being dealt with.
		spans := timeScales(tree, list)
		plan.Steps[len(plan.Steps)-1].Race = true
		plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoWait, For: upTo(src, spans[src.IntN(len(spans))]), Race: true})
	}
	return plan
}

// FullForce returns the plans that play each of the property's faults at its full size, one after another.
// They differ in what can make that better or worse for the tree.
func (p Property) FullForce(d model.Dialect, tree *faults.Node) (plans []faults.Plan) {
	plain := p.Draw(simplest{}, d, tree)
	plans = append(plans, plain)
	if len(p.namedOrphans(tree)) > 0 {
		slow := plain.Clone()
		for _, n := range p.namedOrphans(slow.Tree) {
			n.OnShutdown = []faults.Stop{{After: longestStop(n)}}
		}
		plans = append(plans, slow)
	}
	if eager := plain.Clone(); len(p.Faults) == 1 && takesTime(eager.Tree) && crashOnStart(eager.Tree, p.Faults[0]) != p.Faults[0] {
		eager.Steps = eager.Steps[:1]
		plans = append(plans, eager)
	}
	return plans
}

type simplest struct{}

func (simplest) IntN(int) int { return 0 }

// appendTemplates adds the path of an instance of each pool.
func appendTemplates(paths []string, n *faults.Node, path string) []string {
	for _, child := range n.Children {
		if isPool(n) {
			paths = append(paths, path+"/"+child.ID)
		}
		if len(child.Children) > 0 {
			paths = appendTemplates(paths, child, path+"/"+child.ID)
		}
	}
	return paths
}

// dependentPools lists the pools whose children depend on another process, and that nothing gives a size.
// Left empty, they would hide what the end of that process does. Each is given as a fault at all its instances.
func (p Property) dependentPools(tree *faults.Node) (pools []Fault) {
	var walk func(n *faults.Node, path string)
	walk = func(n *faults.Node, path string) {
		if !isPool(n) {
			for _, child := range n.Children {
				if len(child.Children) > 0 {
					walk(child, path+"/"+child.ID)
				}
			}
			return
		}
		all := path + "/" + wholePool
		sized := slices.ContainsFunc(p.Faults, func(f Fault) bool { return Below(f.Path, all) })
		if len(n.Children) == 1 && !n.Children[0].Added() && depends(n.Children[0]) && !sized {
			pools = append(pools, Fault{Path: all})
		}
	}
	walk(tree, tree.ID)
	return pools
}

// depends reports whether a node, or one below it, names another process.
func depends(n *faults.Node) bool {
	return n.HasDependencies() || slices.ContainsFunc(n.Children, depends)
}

// namedOrphans lists the workers with a name and no stop script whose supervisor, or one above it, is sure to be
// killed by a fault or a stop. Such a worker holds its name against its successor until it has ended.
func (p Property) namedOrphans(tree *faults.Node) (workers []*faults.Node) {
	killed := map[*faults.Node]bool{}
	for _, f := range p.Faults {
		killed[NodeAt(tree, f.Path)] = true
	}
	var walk func(n *faults.Node, orphan bool)
	walk = func(n *faults.Node, orphan bool) {
		if orphan && n.HoldsName() && len(n.OnShutdown) == 0 {
			workers = append(workers, n)
		}
		for _, child := range n.Children {
			walk(child, orphan || killed[n] || n.Shutdown == model.BrutalKill || n.Links)
		}
	}
	walk(tree, false)
	return workers
}

// outlive has the workers take no time to stop, or a moment, or up to nearly all of their shutdown time.
func outlive(src faults.Source, workers []*faults.Node) {
	kind := src.IntN(3)
	for _, n := range workers {
		switch kind {
		case 1:
			n.OnShutdown = []faults.Stop{{After: time.Millisecond}}
		case 2:
			n.OnShutdown = []faults.Stop{{After: upTo(src, longestStop(n))}}
		}
	}
}

func longestStop(n *faults.Node) time.Duration {
	if n.Shutdown <= model.Shutdown(time.Millisecond) {
		return time.Duration(model.DefaultShutdown)
	}
	return time.Duration(n.Shutdown) - time.Millisecond
}

func takesTime(n *faults.Node) bool {
	return n.StartAt(0).After > 0 || n.StopAt(0).After > 0 || n.StopAt(0).Hang || n.HasBackoff() || slices.ContainsFunc(n.Children, takesTime)
}

// crashOnStart moves all but the first of a worker's crashes into its start script, and returns the fault that is left.
// A step waits for quiet, so it cannot hit a worker that is back while a slow sibling is not.
func crashOnStart(tree *faults.Node, f Fault) Fault {
	line := Line(tree, f.Path)
	n := line[len(line)-1]
	if start := n.StartAt(0); f.Crashes > 1 && n.Type == model.Worker && len(n.OnStart) <= 1 && start.Result == faults.StartOK &&
		start.Exit == "" && !slices.ContainsFunc(line, isPool) {
		n.OnStart = slices.Repeat([]faults.Start{start}, f.Crashes+1)
		for i := 1; i < f.Crashes; i++ {
			n.OnStart[i].Exit = crashReason
		}
		f.Crashes = 1
	}
	return f
}

// eachPair visits the nodes of two trees of one shape.
func eachPair(a, b *faults.Node, visit func(a, b *faults.Node)) {
	visit(a, b)
	for i := range min(len(a.Children), len(b.Children)) {
		eachPair(a.Children[i], b.Children[i], visit)
	}
}

func keepScripts(drawn, given *faults.Node) {
	if len(given.OnStart) > 0 {
		drawn.OnStart = given.OnStart
	}
	if len(given.OnShutdown) > 0 {
		drawn.OnShutdown = given.OnShutdown
	}
}

// withStartTimes returns the tree, or a copy whose starts take as long as the faults say.
func (p Property) withStartTimes(tree *faults.Node) *faults.Node {
	for _, f := range p.Faults {
		if f.StartTime == 0 {
			continue
		}
		tree = tree.Clone()
		node := NodeAt(tree, f.Path)
		if len(node.OnStart) == 0 {
			node.OnStart = []faults.Start{{}}
		}
		first := 0
		if p.StopsWithin != 0 { // the stop follows the boot, which a slow start could keep from ending
			first, node.OnStart = 1, append(node.OnStart, node.StartAt(len(node.OnStart)))
		}
		for i := first; i < len(node.OnStart); i++ {
			node.OnStart[i].After = max(node.OnStart[i].After, f.StartTime)
		}
	}
	return tree
}

// hang has all or some of the workers without a stop script ignore the signal to stop.
func hang(src faults.Source, tree *faults.Node, all bool) {
	tree.Walk(func(n *faults.Node) {
		if n.ActsAsWorker() && len(n.OnShutdown) == 0 && (all || src.IntN(2) == 0) {
			n.OnShutdown = []faults.Stop{{Hang: true}}
		}
	})
}

// drawFaults draws an order of the faults. Gaps, races and shorter outages are switched on or off for the whole plan,
// so that even a thousand crashes often come with none of them. Choosing 0 everywhere gives that plan.
func drawFaults(src faults.Source, tree *faults.Node, list []Fault) (steps []faults.Step) {
	type occurrence struct {
		paths  []string
		outage time.Duration
		boot   bool
	}
	var pending []occurrence
	for _, f := range list {
		pending = append(pending, slices.Repeat([]occurrence{{f.targets(tree), f.Outage, f.Boot}}, max(f.Crashes, 1))...)
	}
	spans := timeScales(tree, list)
	gaps, races, shorter, shuffled := src.IntN(3), src.IntN(3), src.IntN(2) == 1, src.IntN(2) == 1
	if !shuffled && src.IntN(2) == 1 {
		slices.Reverse(pending)
	}
	// Gaps and races come never, seldom or mostly.
	happens := func(rate int) bool { return rate > 0 && src.IntN(4) >= 4-rate*3/2 }

	for i := range pending {
		if shuffled {
			other := i + src.IntN(len(pending)-i)
			pending[i], pending[other] = pending[other], pending[i]
		}
		b, last := pending[i], i == len(pending)-1
		if b.outage > 0 && shorter {
			b.outage = upTo(src, b.outage)
		}
		for _, path := range b.paths {
			if b.outage > 0 {
				steps = append(steps, faults.Step{Do: faults.DoOutage, Path: path, For: b.outage, AtBoot: b.boot, Race: !b.boot})
			}
		}
		if b.boot {
			continue
		}
		race := !last && happens(races)
		for j, path := range b.paths {
			step := crash(tree, path)
			step.Race = race || j < len(b.paths)-1
			steps = append(steps, step)
		}
		if !last && happens(gaps) {
			steps = append(steps, faults.Step{Do: faults.DoWait, For: upTo(src, spans[src.IntN(len(spans))]), Race: race})
		}
	}
	return steps
}

// upTo is d half of the time, and otherwise some hundredths of it.
func upTo(src faults.Source, d time.Duration) time.Duration {
	if src.IntN(2) == 0 || d < 100 {
		return d
	}
	return d / 100 * time.Duration(1+src.IntN(99))
}

// timeScales lists the durations that make a difference to the tree.
func timeScales(tree *faults.Node, list []Fault) []time.Duration {
	spans := []time.Duration{time.Millisecond}
	for _, f := range list {
		line := Line(tree, f.Path)
		for _, node := range line {
			spans = append(spans, node.Period)
			if node.HasBackoff() {
				spans = append(spans, node.Backoff.Min, node.Backoff.Max)
			}
		}
		spans = append(spans, f.Outage, f.StartTime)
	}
	return slices.DeleteFunc(spans, func(d time.Duration) bool { return d == 0 })
}

// startInstances returns the steps that start each pool's child on the paths, except those among the given steps.
func startInstances(tree *faults.Node, paths []string, given []faults.Step) (steps []faults.Step) {
	started := map[faults.Step]bool{}
	for _, step := range given {
		step.Race = false
		started[step] = true
	}
	for _, path := range paths {
		line := Line(tree, path)
		ids := strings.Split(Instance(tree, path), "/")
		for i, node := range line[:len(line)-1] {
			step := faults.Step{Do: faults.DoStartChild, Path: strings.Join(ids[:i+1], "/"), ID: ids[i+1]}
			if isPool(node) && !started[step] && !node.HasInstance(step.ID) {
				steps, started[step] = append(steps, step), true
			}
		}
	}
	return steps
}
