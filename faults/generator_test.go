package faults_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

var everything = model.Dialect{Features: model.AllFeatures}

func source(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func text(p faults.Plan) []byte { return scenarios.Marshal(scenarios.Scenario{Plan: p}) }

func TestPlansAreValidAndNeedOnlyWhatIsOffered(t *testing.T) {
	for seed := range uint64(2000) {
		r := source(seed)
		d := model.Dialect{Features: model.AllFeatures}
		for range r.IntN(4) {
			d.Features &= model.Features(r.Uint64() | r.Uint64())
		}
		if r.IntN(2) == 0 {
			d.Slack, d.Grain = 100*time.Millisecond, time.Second
		}
		g := faults.NewGenerator(d)
		for range 20 {
			p := g.Plan(r)
			if err := scenarios.Validate(p); err != nil {
				t.Fatalf("seed %d: %v\n%s", seed, err, text(p))
			}
			if lacking := p.Unsupported(d); len(lacking) > 0 {
				t.Fatalf("seed %d: the plan needs %v\n%s", seed, lacking, text(p))
			}
		}
	}
}

func TestPlansUseEveryFeature(t *testing.T) {
	const promises = model.HasOrderedStart | model.HasOrderedStop | model.HasArrivalOrder
	used := map[string]int{}
	g, r := faults.NewGenerator(everything), source(1)
	const plans = 3000
	for range plans {
		for _, word := range g.Plan(r).Unsupported(model.Dialect{}) {
			used[word]++
		}
	}
	for _, word := range (model.AllFeatures &^ promises).Words() {
		if n := used[word]; n < plans/100 || n == plans {
			t.Errorf("%d of %d plans use %s; want some to, and some not to", n, plans, word)
		}
	}
}

func TestAReusedGeneratorDrawsTheSamePlans(t *testing.T) {
	reused := faults.NewGenerator(everything)
	for seed := range uint64(500) {
		kept := reused.Plan(source(seed)).Clone()
		reused.Plan(source(seed + 1000))
		if diff := cmp.Diff(string(text(faults.NewGenerator(everything).Plan(source(seed)))), string(text(kept))); diff != "" {
			t.Fatalf("seed %d (-fresh +reused):\n%s", seed, diff)
		}
	}
}

func TestPlansForKeepTheGivenSpecs(t *testing.T) {
	pool := faults.Supervisor("conns", faults.Worker("conn"))
	pool.Strategy = model.Pool
	tree := faults.Supervisor("app", faults.Worker("db"), pool, faults.Supervisor("empty"))
	original := tree.Clone()
	rapid.Check(t, func(t *rapid.T) {
		p := faults.PlansFor(everything, tree).Draw(t, "plan")
		if err := scenarios.Validate(p); err != nil {
			t.Fatal(err)
		}
		noScripts := cmp.FilterPath(func(p cmp.Path) bool {
			return p.Last().String() == ".OnStart" || p.Last().String() == ".OnShutdown"
		}, cmp.Ignore())
		if diff := cmp.Diff(original, p.Tree, noScripts) + cmp.Diff(original, tree); diff != "" {
			t.Fatal(diff)
		}
		for _, s := range p.Steps {
			if _, isCall := s.Do.Op(); isCall && (s.Do != faults.DoStartChild || s.Spec != nil) {
				t.Fatalf("the plan has the call %v", s.Do)
			}
		}
	})
}

func TestUnsupportedNamesWhatIsLacking(t *testing.T) {
	slow := faults.Worker("a")
	slow.OnShutdown = []faults.Stop{{Hang: true}}
	tree := faults.Supervisor("root", slow)
	tree.Period = 1500 * time.Millisecond
	crash := faults.Step{Do: faults.DoExit, Path: "root/a", Reason: "boom"}
	p := faults.Plan{Tree: tree, Steps: []faults.Step{crash, crash}}
	want := []string{"intensity", "shutdown_timeout", "a period that is no multiple of 1s"}
	if diff := cmp.Diff(want, p.Unsupported(model.Dialect{Grain: time.Second})); diff != "" {
		t.Error(diff)
	}
}

func BenchmarkGenerate(b *testing.B) {
	g, r := faults.NewGenerator(everything), source(1)
	b.ReportAllocs()
	for b.Loop() {
		g.Plan(r)
	}
}

// extreme stretches every plan, and doubles each size as often as it can.
type extreme struct{ faults.Source }

func (s extreme) IntN(n int) int {
	if n == 24 || n == 6 {
		return n - 1
	}
	return s.Source.IntN(n)
}

func TestTheDeepestTreesFitInAScenarioFile(t *testing.T) {
	generator, deepest := faults.NewGenerator(everything), 0
	for seed := range uint64(300) {
		plan := generator.Plan(extreme{source(seed)})
		if err := scenarios.Validate(plan); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, step := range plan.Steps {
			deepest = max(deepest, strings.Count(step.Path, "/"))
		}
	}
	if deepest < 90 {
		t.Errorf("the deepest step is at level %d, want at least 90", deepest)
	}
}

// leaning stretches every plan, and takes the first or the last choice far more often than chance would.
type leaning struct{ faults.Source }

func (s leaning) IntN(n int) int {
	switch k := s.Source.IntN(8); {
	case n == 24 || k == 0:
		return n - 1
	case k < 4:
		return 0
	}
	return s.Source.IntN(n)
}

func TestUnlikelyDrawsGiveValidPlans(t *testing.T) {
	g := faults.NewGenerator(everything)
	seeds := []uint64{39425} // its many delays are all of empty supervisors, so it has no step
	for seed := range uint64(3000) {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		if err := scenarios.Validate(g.Plan(leaning{source(seed)})); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}
