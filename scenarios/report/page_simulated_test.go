package report

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

// No supervisor restarts beyond its budget, and one that gives up is shown just beyond it.
func TestTheBudgetFitsWhatSupDoes(t *testing.T) {
	implementation, _ := simulated.New("sup")
	player := implementation.NewPlayer()
	defer player.Close()
	generator := faults.NewGenerator(implementation.Info().Dialect)
	var restarts, gaveUp int
	for seed := range uint64(3000) {
		trace, err := player.Play(t.Context(), generator.Plan(rand.New(rand.NewPCG(seed, 0))), sim.NewMixed(seed))
		must(t, err)
		for _, p := range newHistory(trace).processes[1:] {
			shown := budgets(p.decisions, trace.Events, span{0, len(trace.Events)})
			for i, d := range p.decisions {
				if d.Restarts == 0 || slices.ContainsFunc(p.decisions[i+1:], func(later model.Decision) bool { return later.Event <= d.Event+1 }) {
					continue
				}
				if restarts++; d.ShutDown {
					gaveUp++
				}
				if b := budgetAt(shown, d.Event+1); trace.Events[d.Event+1].At == trace.Events[d.Event].At && b.Used > b.Intensity != d.ShutDown {
					t.Errorf("seed %d: %s shows %+v at %+v", seed, p.id, b, d)
				}
			}
		}
	}
	if restarts < 1000 || gaveUp < 100 {
		t.Errorf("%d restarts, %d of them given up at, are too few to tell", restarts, gaveUp)
	}
}

func budgetAt(budgets []budget, event int) (in budget) {
	for _, b := range budgets {
		if b.Event <= event {
			in = b
		}
	}
	return in
}
