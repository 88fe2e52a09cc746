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
		plan.Steps = append(startInstances(tree, p.paths(), plan.Steps), plan.Steps...)
		return plan
	}
	plan, named := faults.Plan{Tree: p.withStartTimes(tree)}, p.paths()
	for _, f := range p.Under {
		named = append(named, f.targets(tree)...)
	}
	if p.StopsWithin != 0 {
		plan.Tree = plan.Tree.Clone()
		hang(src, plan.Tree, src.IntN(2) == 0)
		named = append(named, EachPath(tree)...)
	}
	plan.Steps = append(startInstances(tree, named, nil), drawFaults(src, tree, p.Under)...)
	if p.StopsWithin != 0 && len(p.Under) > 0 && src.IntN(2) == 0 {
		// The stop comes while the last fault is being dealt with.
		spans := timeScales(tree, p.Under)
		plan.Steps[len(plan.Steps)-1].Race = true
		plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoWait, For: upTo(src, spans[src.IntN(len(spans))]), Race: true})
	}
	return plan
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
	for _, f := range p.Under {
		if f.StartTakes == 0 {
			continue
		}
		tree = tree.Clone()
		node := nodeAt(tree, f.Path)
		if len(node.OnStart) == 0 {
			node.OnStart = []faults.Start{{}}
		}
		for i := range node.OnStart {
			node.OnStart[i].After = max(node.OnStart[i].After, f.StartTakes)
		}
	}
	return tree
}

// hang has all or some of the workers without a stop script ignore the signal to stop.
func hang(src faults.Source, n *faults.Node, all bool) {
	if n.Type == model.Worker && len(n.OnShutdown) == 0 && (all || src.IntN(2) == 0) {
		n.OnShutdown = []faults.Stop{{Hang: true}}
	}
	for _, child := range n.Children {
		hang(src, child, all)
	}
}

// drawFaults draws an order of the faults. Whatever could weaken one is switched on or off for the whole plan,
// so that even a thousand crashes are often played at full force. Choice 0 is that.
func drawFaults(src faults.Source, tree *faults.Node, list []Fault) (steps []faults.Step) {
	type occurrence struct {
		paths  []string
		outage time.Duration
	}
	var pending []occurrence
	for _, f := range list {
		pending = append(pending, slices.Repeat([]occurrence{{f.targets(tree), f.Outage}}, max(f.Crashes, 1))...)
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
				steps = append(steps, faults.Step{Do: faults.DoOutage, Path: path, For: b.outage, Race: true})
			}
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
		line, _ := find(tree, f.Path)
		for _, node := range line {
			spans = append(spans, node.Period)
			if node.HasBackoff() {
				spans = append(spans, node.Backoff.Min, node.Backoff.Max)
			}
		}
		spans = append(spans, f.Outage, f.StartTakes)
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
		line, _ := find(tree, path)
		ids := strings.Split(path, "/")
		for i, node := range line[:len(line)-1] {
			step := faults.Step{Do: faults.DoStartChild, Path: strings.Join(ids[:i+1], "/"), ID: ids[i+1]}
			if isPool(node) && !started[step] {
				steps, started[step] = append(steps, step), true
			}
		}
	}
	return steps
}
