package harness

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/property"
)

// PropertyOf returns a claim about a tree as a rule. It is asked only of the scenarios that it covers.
func PropertyOf(tree *faults.Node, claim property.Property) Property {
	return Property{
		Name: claim.String(), Summary: "The tree does not have this property.",
		Check:  func(trace *model.Trace) (int, error) { return claim.Judge(tree, trace) },
		Covers: func(s scenarios.Scenario) bool { return claim.Covers(tree, s.Plan) },
	}
}

// Trying returns a copy of h whose searches try to break a claim about a tree, with the faults that it is made for.
// The claim must be valid for the tree.
func (h *Harness) Trying(tree *faults.Node, claim property.Property) *Harness {
	dialect := h.Dialect()
	dialect.Features &^= h.Without
	trial := *h
	trial.Tree, trial.Properties = tree, []Property{PropertyOf(tree, claim)}
	trial.Draw = func(src faults.Source) faults.Plan { return claim.Draw(src, dialect, tree) }
	return &trial
}
