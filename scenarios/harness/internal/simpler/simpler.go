// Package simpler proposes edits that make a plan simpler. It plays nothing: a shrinker decides which to take.
package simpler

import (
	"slices"

	"github.com/supsim/supsim/faults"
)

// Edits are the edits of one plan, numbered from 0 with the boldest first. Any of them can be combined.
// Not every edit gives a plan that is valid or simpler: some are of use only together with another.
type Edits struct {
	plan  faults.Plan
	edits []edit
	cuts  int

	nodes, steps kinds
}

// edit changes a draft. It finds its node or step by number, so it works whatever other edits have done.
type edit func(*draft)

// Of lists the edits of a plan. With keepSpecs, none changes the shape of the tree, a spec or a flag.
func Of(plan faults.Plan, keepSpecs bool) *Edits {
	d := newDraft(plan)
	e := &Edits{plan: plan, nodes: kindsOf(d.nodes, describeNode), steps: kindsOf(d.Steps, describeStep)}
	if !keepSpecs && len(plan.Steps) >= many {
		e.lowerLimits(d)
	}
	e.cutSteps()
	if !keepSpecs {
		e.cutNodes(d)
	}
	e.cuts = len(e.edits)
	e.simplifyScripts(d)
	if !keepSpecs {
		e.simplifyShape(d)
		e.simplifySpecs(d)
	}
	e.simplifySteps(d)
	e.simplifyDurations(d, keepSpecs)
	return e
}

// Len returns the number of edits.
func (e *Edits) Len() int { return len(e.edits) }

// Cuts returns the number of edits that take out children or steps. They come first.
func (e *Edits) Cuts() int { return e.cuts }

// Apply returns a copy of the plan with these edits made, less any step that no longer names a process.
func (e *Edits) Apply(numbers ...int) faults.Plan {
	d := newDraft(e.plan)
	for _, i := range numbers {
		e.edits[i](d)
	}
	return d.finish()
}

func (e *Edits) add(change edit) { e.edits = append(e.edits, change) }

func (e *Edits) cutSteps() {
	for _, group := range e.steps.groups() {
		if len(group) >= many {
			e.add(func(d *draft) {
				for _, i := range group {
					d.dropped[i] = true
				}
			})
		}
	}
	e.steps.eachRange(1, func(from, to int) {
		e.add(func(d *draft) {
			for i := from; i < to; i++ {
				d.dropped[i] = true
			}
		})
	})
}

// Same reports whether two plans, each made by Apply from the same edits, are alike in all that edits can change.
func Same(a, b faults.Plan) bool {
	return sameNode(a.Tree, b.Tree) && slices.EqualFunc(a.Steps, b.Steps, func(x, y faults.Step) bool {
		specs := sameNode(x.Spec, y.Spec)
		x.Spec, y.Spec = nil, nil
		return specs && x == y
	})
}

func sameNode(a, b *faults.Node) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Flags == b.Flags && a.Spec == b.Spec &&
		slices.Equal(a.OnStart, b.OnStart) && slices.Equal(a.OnShutdown, b.OnShutdown) &&
		slices.EqualFunc(a.Children, b.Children, sameNode)
}
