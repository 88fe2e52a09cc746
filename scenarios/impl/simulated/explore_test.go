package simulated_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/sim"
)

func (r *rig) outline(plan faults.Plan, choices sim.Source) string {
	return strings.Join(scenarios.Outline(r.conforming(plan, choices)), "\n")
}

func (r *rig) outlines(plan faults.Plan, e *sim.Explorer) []string {
	seen := map[string]bool{}
	for e.Next() {
		seen[r.outline(plan, e)] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

var smallRaces = map[string]string{
	"two crashes": `
tree: {id: r, intensity: 5, children: [{id: a}, {id: b}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}, {do: exit, child: r/b, reason: y}]`,
	"two crashes of a group": `
tree: {id: r, strategy: one_for_all, intensity: 5, children: [{id: a}, {id: b}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}, {do: exit, child: r/b, reason: y}]`,
	"a crash and a call": `
tree: {id: r, children: [{id: a}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}, {do: count_children, sup: r}]`,
	"a crash and the stop": `
tree: {id: r, children: [{id: a}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}]`,
	"a retry and a call": `
tree: {id: r, intensity: 5, children: [{id: a, on_start: [ok, error, ok]}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}, {do: terminate_child, sup: r, id: a}]`,
	"an exit at the timeout": `
tree: {id: r, children: [{id: a, shutdown: 5ms, on_shutdown: [{after: 5ms}]}, {id: b, shutdown: 0}]}`,
	"a kill during a restart": `
tree: {id: r, children: [{id: a}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}, {do: kill, child: r}]`,
	"an outage during a restart": `
tree: {id: r, children: [{id: a}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}, {do: outage, child: r/a, for: 1s}]`,
	"three crashes of a group": `
tree: {id: r, strategy: one_for_all, intensity: 5, children: [{id: a}, {id: b}, {id: c}]}
steps:
  - {do: exit, child: r/a, reason: x, settle: false}
  - {do: exit, child: r/b, reason: y, settle: false}
  - {do: exit, child: r/c, reason: z}`,
	"two pools that stop at once": `
tree:
  id: r
  strategy: simple_one_for_one
  children: [{id: pool, type: supervisor, strategy: simple_one_for_one, children: [{id: w}]}]
steps:
  - {do: start_child, sup: r, id: p}
  - {do: start_child, sup: r, id: q}
  - {do: start_child, sup: r/p, id: a}
  - {do: start_child, sup: r/p, id: b}
  - {do: start_child, sup: r/q, id: c}`,
	"a pool whose children end at its timeout": `
tree: {id: r, strategy: simple_one_for_one, children: [{id: w, shutdown: 5ms, on_shutdown: [{after: 5ms}]}]}
steps: [{do: start_child, sup: r, id: a}, {do: start_child, sup: r, id: b}]`,
	"a crash and the stop of a pool": `
tree: {id: r, strategy: simple_one_for_one, children: [{id: w}]}
steps: [{do: start_child, sup: r, id: a}, {do: start_child, sup: r, id: b}, {do: exit, child: r/a, reason: x, settle: false}]`,
	"a crash and the stop of a pool that kills": `
tree: {id: r, strategy: simple_one_for_one, children: [{id: w, shutdown: brutal_kill}]}
steps: [{do: start_child, sup: r, id: a}, {do: start_child, sup: r, id: b}, {do: exit, child: r/b, reason: x, settle: false}]`,
	"a pool that is killed as it stops": `
tree:
  id: r
  children: [{id: p, type: supervisor, shutdown: 0, strategy: simple_one_for_one, children: [{id: w}]}]
steps: [{do: start_child, sup: r/p, id: a}, {do: start_child, sup: r/p, id: b}]`,
	"a reload during a restart": `
tree: {id: r, children: [{id: s, type: supervisor, intensity: 0, children: [{id: a}]}]}
steps:
  - {do: exit, child: r/s/a, reason: x, settle: false}
  - {do: reload, sup: r/s, spec: {children: [{id: b}]}}`,
	"a crash, a call and the stop": `
tree: {id: r, children: [{id: a, on_start: [ok, {after: 1s, result: error}]}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}, {do: delete_child, sup: r, id: b, settle: false}]`,
	"a crash of what another needs": `
tree: {id: r, intensity: 3, children: [{id: a}, {id: b, needs: r/a}]}
steps: [{do: exit, child: r/a, reason: x}]`,
	"a crash of a later child that another is linked to": `
tree: {id: r, intensity: 3, children: [{id: a, ends_with: r/b}, {id: b}]}
steps: [{do: exit, child: r/b, reason: x}]`,
	"a crash of a worker that adds a child": `
tree: {id: r, children: [{id: a}, {id: b, restart: temporary, started_by: r/a}]}
steps: [{do: kill, child: r/b, settle: false}, {do: kill, child: r/a}]`,
	"a name that an orphan holds": `
tree: {id: r, children: [{id: s, type: supervisor, children: [{id: t, type: supervisor, name: n}]}]}
steps: [{do: kill, child: r/s}]`,
}

func TestReductionFindsTheOutlinesThatBruteForceFinds(t *testing.T) {
	for name, text := range smallRaces {
		t.Run(name, func(t *testing.T) {
			r, plan := newRig(t, "sup"), parse(t, text)
			brute, reduced := &sim.Explorer{BruteForce: true, Budget: 200_000}, new(sim.Explorer)
			want, got := r.outlines(plan, brute), r.outlines(plan, reduced)
			t.Logf("%d outlines; %d runs reduced to %d", len(want), brute.Runs(), reduced.Runs())
			if !brute.Complete() || !reduced.Complete() || len(want) < 2 {
				t.Fatalf("complete: %t and %t, with %d outlines", brute.Complete(), reduced.Complete(), len(want))
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("(-brute force +reduced):\n%s", diff)
			}
		})
	}
}

// Where brute force is out of reach, random schedules stand in for it.
func exploreGeneratedPlans(t *testing.T, plans uint64) {
	r, d, racy := newRig(t, "sup"), newDraws(), uint64(0)
	for seed := range plans {
		plan, _ := d.of(seed)
		plan.Steps = plan.Steps[:min(len(plan.Steps), 4)]
		e := &sim.Explorer{Budget: 100}
		all := r.outlines(plan, e)
		if !e.Complete() {
			continue
		}
		racy += uint64(min(len(all)-1, 1))
		for schedule := range uint64(30) {
			got := r.outline(plan, sim.NewMixed(schedule))
			// An endless run may be cut off a start sooner or later, as its steps race with the count of starts.
			cutOff := strings.Count(got, "\n") > plan.MaxStarts
			if !slices.ContainsFunc(all, func(o string) bool {
				return o == got || cutOff && (strings.HasPrefix(o, got) || strings.HasPrefix(got, o))
			}) {
				t.Fatalf("seed %d, schedule %d: exploring missed\n%s\nof\n%s", seed, schedule, got,
					scenarios.Marshal(scenarios.Scenario{Plan: plan}))
			}
		}
	}
	if t.Logf("%d plans with a race were explored in full", racy); racy < plans/20 {
		t.Error("too few")
	}
}

func TestNoRandomScheduleLeavesTheExploredOutlines(t *testing.T) { exploreGeneratedPlans(t, 200) }

func TestLongNoRandomScheduleLeavesTheExploredOutlines(t *testing.T) {
	skipUnlessLong(t)
	exploreGeneratedPlans(t, 4000)
}

func TestAFaultFreePoolIsExploredInOneRun(t *testing.T) {
	for _, shutdown := range []model.Shutdown{model.DefaultShutdown, model.BrutalKill, model.Infinity} {
		plan, _ := wide(model.Pool, 20)
		plan.Tree.Children[0].Shutdown = shutdown
		e := &sim.Explorer{Budget: 100}
		if all := newRig(t, "sup").outlines(plan, e); !e.Complete() || e.Runs() != 1 || len(all) != 1 {
			t.Errorf("shutdown %v: complete %t, with %d outlines in %d runs", shutdown, e.Complete(), len(all), e.Runs())
		}
	}
}

var strategies = []model.Strategy{model.OneForOne, model.OneForAll, model.RestForOne, model.Pool}

func TestThreeCrashesAtOnceAreExploredCompletely(t *testing.T) {
	for _, strategy := range strategies {
		t.Run(strategy.String(), func(t *testing.T) {
			r, plan, e := newRig(t, "sup"), crashAtOnce(strategy, 3), &sim.Explorer{Budget: 20_000}
			all := r.outlines(plan, e)
			if t.Logf("%d outlines in %d runs", len(all), e.Runs()); !e.Complete() || len(all) < 6 {
				t.Fatal("want a complete exploration, with at least the 3! orders of the exits")
			}
			for seed := range uint64(300) {
				if got := r.outline(plan, sim.NewMixed(seed)); !slices.Contains(all, got) {
					t.Fatalf("exploring missed\n%s", got)
				}
			}
		})
	}
}
