package simpler

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// draft is a copy of a plan that is being edited. Its nodes and steps keep their numbers throughout.
type draft struct {
	faults.Plan
	nodes    []*faults.Node
	children [][]*faults.Node // of each node, before any edit
	dropped  []bool           // by step
}

func newDraft(plan faults.Plan) *draft {
	d := &draft{Plan: plan.Clone(), dropped: make([]bool, len(plan.Steps))}
	d.Walk(func(n *faults.Node) {
		d.nodes, d.children = append(d.nodes, n), append(d.children, slices.Clone(n.Children))
	})
	return d
}

// place is where a node stands in a draft.
type place struct {
	node   *faults.Node
	parent *faults.Node // nil for the root and for a step's spec
	step   int          // the step whose spec this is, or -1
	paths  []string     // one, or in a pool one for each instance
}

func (d *draft) places() []place {
	var places []place
	var walk func(place)
	walk = func(p place) {
		places = append(places, p)
		for _, child := range p.node.Children {
			var paths []string
			for _, path := range p.paths {
				if p.node.Strategy != model.Pool {
					paths = append(paths, path+"/"+child.ID)
					continue
				}
				for _, id := range p.node.InstanceIDs() {
					paths = append(paths, path+"/"+id)
				}
				for _, i := range d.instances(path) {
					paths = append(paths, path+"/"+d.Steps[i].ID)
				}
			}
			walk(place{node: child, parent: p.node, step: -1, paths: paths})
		}
	}
	walk(place{node: d.Tree, step: -1, paths: []string{d.Tree.ID}})
	for i, step := range d.Steps {
		switch {
		case step.Spec == nil || d.dropped[i]:
		case step.Do == faults.DoReload:
			walk(place{node: step.Spec, step: i, paths: []string{step.Path}})
		default:
			walk(place{node: step.Spec, step: i, paths: []string{step.Path + "/" + step.Spec.ID}})
		}
	}
	return places
}

// instances lists the steps that add a child to the pool at path.
func (d *draft) instances(path string) (steps []int) {
	for i, step := range d.Steps {
		if !d.dropped[i] && step.Do == faults.DoStartChild && step.Spec == nil && step.Path == path {
			steps = append(steps, i)
		}
	}
	return steps
}

// at makes an edit of the node with this number, which does nothing once the node has been taken out.
func at(number int, change func(*draft, place)) edit {
	return func(d *draft) {
		places := d.places()
		if i := slices.IndexFunc(places, func(p place) bool { return p.node == d.nodes[number] }); i >= 0 {
			change(d, places[i])
		}
	}
}

func split(path string) (parent, id string) {
	i := strings.LastIndexByte(path, '/')
	return path[:max(i, 0)], path[i+1:]
}

// redirect points the steps that name a process at or below one path to another.
func (d *draft) redirect(from, to string) {
	for i := range d.Steps {
		step := &d.Steps[i]
		if step.ID != "" && step.Do != faults.DoStartChild && step.Path+"/"+step.ID == from {
			step.Path, step.ID = split(to)
		} else if property.Below(step.Path, from) {
			step.Path = to + step.Path[len(from):]
		}
		if property.Below(step.From, from) {
			step.From = to + step.From[len(from):]
		}
	}
}

// finish drops the steps that name no process, and what has lost its meaning, and returns the plan.
func (d *draft) finish() faults.Plan {
	for again := true; again; {
		again = false
		known := map[string]bool{"": true}
		for _, p := range d.places() {
			if p.step < 0 || d.Steps[p.step].Do != faults.DoReload {
				for _, path := range p.paths {
					known[path] = true
				}
			}
		}
		for i := range d.Steps {
			step := &d.Steps[i]
			if !known[step.From] {
				step.From = ""
			}
			if !d.dropped[i] && !known[step.Path] {
				d.dropped[i], again = true, true
			}
		}
	}
	var steps []faults.Step
	for i, step := range d.Steps {
		if !d.dropped[i] {
			steps = append(steps, step)
		}
	}
	d.Steps = steps
	for _, n := range d.nodes {
		n.OnStart, n.OnShutdown = trim(n.OnStart), trim(n.OnShutdown)
	}
	return d.Plan
}

// trim spells a script in the fewest entries: the last one repeats anyway.
func trim[T comparable](script []T) []T {
	for n := len(script); n > 1 && script[n-1] == script[n-2]; n-- {
		script = script[:n-1]
	}
	var plain T
	if len(script) == 0 || len(script) == 1 && script[0] == plain {
		return nil
	}
	return script
}
