package page

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

func TestTheBudgetFitsWhatSupDoes(t *testing.T) { checkBudgets(t, 3000) }

func TestLongTheBudgetFitsWhatSupDoes(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
	checkBudgets(t, 300_000)
}

// checkBudgets holds the inference to a correct supervisor from both sides: none restarts
// beyond its budget, and a root gives up only when its budget is spent. A trace can leave open when
// a group restart began, so the inference may be wrong, but seldom.
func checkBudgets(t *testing.T, runs uint64) {
	implementation, _ := simulated.New("sup")
	player := implementation.NewPlayer()
	defer player.Close()
	generator := faults.NewGenerator(implementation.Info().Dialect)
	var restarts, gaveUp, wrong int
	for seed := range runs {
		plan := generator.Plan(rand.New(rand.NewPCG(seed, 0)))
		trace, err := player.Play(t.Context(), plan, sim.NewMixed(seed))
		must(t, err)
		fail := func(what string, b budget) {
			wrong++
			t.Logf("seed %d: %s at %+v", seed, what, b)
		}
		h := newHistory(trace.Events)
		for _, p := range h.processes[1:] {
			if p.supervisor == nil {
				continue
			}
			budgets := p.supervisor.budgets(trace.Events, span{0, len(trace.Events)})
			for _, r := range p.supervisor.restarts {
				restarts++
				if b := budgetAt(budgets, r.event); b.Used > b.Intensity {
					fail(p.id+" restarts beyond its budget", b)
				}
			}
			if h.gaveUp(p) {
				gaveUp++
				cause := p.end
				for _, since := range p.supervisor.down {
					cause = min(cause, since)
				}
				cause = max(cause, p.supervisor.freeFrom)
				if b := budgetAt(budgets, cause); b.Used < b.Intensity {
					fail("the root gives up with room to spare", b)
				}
			}
		}
	}
	t.Logf("%d restarts, %d roots that gave up, %d wrong", restarts, gaveUp, wrong)
	if wrong > 1+restarts/50_000 {
		t.Error("too many counts are wrong")
	}
	if restarts < int(runs)/10 || gaveUp < int(runs)/100 {
		t.Error("too few to tell")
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

// gaveUp reports whether p is a root whose exit can have no other cause, under flags that never changed.
func (h *history) gaveUp(p *process) bool {
	settings := p.supervisor.settings
	stopped := slices.ContainsFunc(h.calls, func(c *call) bool { return c.Op == model.Stop && c.to == p && c.made < p.end })
	return p.parent == nil && p.last().State == exited && !stopped && len(settings) == 1 && settings[0].AutoShutdown == model.Never
}
