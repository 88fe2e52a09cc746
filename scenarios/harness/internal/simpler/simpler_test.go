package simpler

import (
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

func drawEdited(t *rapid.T, plan faults.Plan, keepSpecs bool) faults.Plan {
	edits := Of(plan, keepSpecs)
	if edits.Len() == 0 {
		return plan
	}
	return edits.Apply(rapid.SliceOfN(rapid.IntRange(0, edits.Len()-1), 1, 12).Draw(t, "edits")...)
}

var plans = faults.Plans(model.Dialect{Features: model.AllFeatures})

func TestAnyEditsCombineAndLeaveThePlanAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		plan := plans.Draw(t, "plan")
		before := plan.Clone()
		if edited := drawEdited(t, plan, false); edited.Tree.Type != model.Supervisor || len(edited.Steps) > len(plan.Steps) {
			t.Fatalf("the edits gave %+v", edited)
		}
		if !reflect.DeepEqual(before, plan.Clone()) { // cmp's time doubles with each level of a tree
			t.Fatal("the edits changed the plan that they were made from")
		}
	})
}

func TestSpecsAreKeptWhenAsked(t *testing.T) {
	specs := func(tree *faults.Node) (all []*model.Config) {
		tree.Walk(func(n *faults.Node) { all = append(all, n.Config()) })
		return all
	}
	rapid.Check(t, func(t *rapid.T) {
		plan := plans.Draw(t, "plan")
		if diff := cmp.Diff(specs(plan.Tree), specs(drawEdited(t, plan, true).Tree)); diff != "" {
			t.Fatal(diff)
		}
	})
}
