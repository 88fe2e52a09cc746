package model_test

import (
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
)

// A diagnosis asks which subtree went wrong first, and must not judge every subtree again for each answer.
func TestMemoryIsLinearInTheNumberOfSubtrees(t *testing.T) {
	bytesPerEvent := func(subtrees int) uint64 {
		plan := faults.Plan{Tree: faults.Supervisor("root"), MaxStarts: 10 * subtrees}
		for i := range subtrees {
			plan.Tree.Children = append(plan.Tree.Children, faults.Supervisor("s"+strconv.Itoa(i), faults.Worker("w")))
		}
		trace, err := newPlayer(t).Play(t.Context(), plan, sim.NewRandom(1))
		if err != nil {
			t.Fatal(err)
		}
		for i, e := range slices.Backward(trace.Events) {
			if e.Kind == model.Starting {
				trace.Events[i].ID = "stranger"
				break
			}
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if v := model.Check(trace); v.Outcome != model.Violates {
			t.Fatalf("%+v", v)
		}
		runtime.ReadMemStats(&after)
		return (after.TotalAlloc - before.TotalAlloc) / uint64(len(trace.Events))
	}
	if small, large := bytesPerEvent(30), bytesPerEvent(300); large > 3*small {
		t.Errorf("%d bytes for each event with 30 subtrees, but %d with 300", small, large)
	}
}
