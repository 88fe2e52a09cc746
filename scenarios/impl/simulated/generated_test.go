package simulated_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

// draws gives the plan and the choices of a seed. Both are valid until the next.
type draws struct {
	generator *faults.Generator
	pcg       *rand.PCG
	random    *rand.Rand
	choices   *sim.Seeded
}

func newDraws() *draws {
	pcg := rand.NewPCG(0, 0)
	return &draws{faults.NewGenerator(dialect), pcg, rand.New(pcg), sim.NewMixed(0)}
}

func (d *draws) of(seed uint64) (faults.Plan, sim.Source) {
	d.pcg.Seed(seed, 1)
	d.choices.Seed(seed)
	return d.generator.Plan(d.random), d.choices
}

func skipUnlessLong(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
}

func TestGeneratedPlansConform(t *testing.T) {
	r := newRig(t, "sup")
	rapid.Check(t, func(t *rapid.T) {
		plan := faults.Plans(dialect).Draw(t, "plan")
		trace := r.play(plan, sim.NewMixed(rapid.Uint64().Draw(t, "seed")))
		if verdict := model.Check(trace); verdict.Outcome != model.Conforms {
			t.Fatal(report(plan, trace, verdict))
		}
	})
}

func TestSeededPlansConform(t *testing.T) {
	r, d := newRig(t, "sup"), newDraws()
	for seed := range uint64(5000) {
		r.conforming(d.of(seed))
	}
}

func TestASeedGivesOneTraceOnANewPlayerOrAUsedOne(t *testing.T) {
	used, d, recorder := newRig(t, "sup"), newDraws(), new(sim.Recorder)
	for seed := range uint64(200) {
		plan, choices := d.of(seed)
		unplayed := plan.Clone()
		fresh := newRig(t, "sup")
		want := fresh.play(plan, sim.NewMixed(seed))
		fresh.player.Close()
		same := func(how string, got *model.Trace) {
			if !slices.Equal(timed(want), timed(got)) {
				t.Fatalf("seed %d, %s:\n%s", seed, how, cmp.Diff(timed(want), timed(got)))
			}
		}
		recorder.Record(choices)
		same("on a used player", used.play(plan, recorder))
		same("replayed", used.play(plan, sim.NewReplay(recorder.Schedule())))
		if seed < 50 && !cmp.Equal(unplayed, plan.Clone()) {
			t.Fatalf("seed %d: playing changed the plan:\n%s", seed, cmp.Diff(unplayed, plan.Clone()))
		}
	}
}

func TestEveryBrokenVariantIsCaught(t *testing.T) {
	variants := simulated.Variants()
	if len(variants) < 11 || variants[0].Name != "sup" {
		t.Fatalf("got %v, want sup and at least 10 more", variants)
	}
	for _, variant := range variants[1:] {
		t.Run(variant.Name, func(t *testing.T) {
			r, d := newRig(t, variant.Name), newDraws()
			for seed := range uint64(10_000) {
				if verdict := r.checker.Check(r.play(d.of(seed))); verdict.Outcome == model.Violates {
					t.Logf("run %d breaks %s", seed, verdict.Rule)
					return
				}
			}
			t.Error("it passed 10,000 runs")
		})
	}
}
