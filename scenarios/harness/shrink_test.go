package harness_test

import (
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

func TestEveryBrokenImplementationIsFoundAndShrunk(t *testing.T) { findAndShrink(t, 1) }

func TestLongEveryBrokenImplementationIsFoundAndShrunk(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
	findAndShrink(t, 20)
}

func findAndShrink(t *testing.T, seeds uint64) {
	for _, variant := range simulated.Variants()[1:] {
		t.Run(variant.Name, func(t *testing.T) {
			t.Parallel()
			h := &harness.Harness{Impl: simulate(t, variant.Name), Workers: 1}
			for seed := range seeds {
				found := search(t, h, harness.Search{Seed: seed, Runs: 10_000, FailFast: true, NoShrink: true})
				if len(found.Failures) == 0 {
					t.Fatalf("seed %d finds nothing", seed)
				}
				shrunk := shrink(t, h, found.Failures[0].Run)
				if children, steps := shrunk.Size(); children > 4 || steps > 6 {
					t.Errorf("seed %d shrinks to %d children and %d steps:\n%s", seed, children, steps, shrunk.Report())
				}
				replaySaved(t, h, shrunk)
			}
		})
	}
}

func shrink(t *testing.T, h *harness.Harness, failed *harness.Run) *harness.Run {
	t.Helper()
	shrunk, err := h.Shrink(t.Context(), failed)
	if err != nil {
		t.Fatal(err)
	}
	if failed.Verdict.Outcome != model.Violates || shrunk.Verdict.Outcome != model.Violates || shrunk.Verdict.Rule != failed.Verdict.Rule {
		t.Fatalf("%s\nshrinks to\n%s", failed.Report(), shrunk.Report())
	}
	return shrunk
}

// sameScenario compares a run's scenario with the text of one.
func sameScenario(t *testing.T, run *harness.Run, want string) {
	t.Helper()
	spell := func(plan faults.Plan) string { return string(scenarios.Marshal(scenarios.Scenario{Plan: plan})) }
	if diff := cmp.Diff(spell(parse(t, want).Plan), spell(run.Scenario.Plan)); diff != "" {
		t.Errorf("the shrunk scenario (-want +got):\n%s", diff)
	}
}

const cluttered = `
tree:
  id: root
  intensity: 5
  children:
    - {id: noise, restart: transient, on_start: [{after: 37ms}], on_shutdown: [{after: 3ms}]}
    - id: mid
      type: supervisor
      intensity: 5
      children:
        - id: low
          type: supervisor
          strategy: rest_for_one
          intensity: 7
          period: 77s
          children: [{id: a, shutdown: 123ms}, {id: b, restart: transient}]
steps:
  - {do: exit, child: root/noise, reason: oops}
  - {do: wait, for: 1234ms}
  - {do: start_child, sup: root/mid, spec: {id: late}}
  - {do: kill, child: root/mid/low/b, settle: false}
  - {do: count_children, sup: root/mid/low}
  - {do: which_children, sup: root}
`

const uncluttered = `
tree: {id: root, strategy: rest_for_one, children: [{id: a}, {id: b}]}
steps: [{do: exit, child: root/b, reason: boom}]
`

func TestShrinkHoistsTheSubtreeAndDropsTheRest(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "broken:rest-for-all")}
	shrunk := shrink(t, h, play(t, h, parse(t, cluttered), 1))
	sameScenario(t, shrunk, uncluttered)
	if len(shrunk.Schedule) > 0 {
		t.Errorf("a failure that needs no race keeps the schedule %v", shrunk.Schedule)
	}
}

func TestShrinkOnARealClock(t *testing.T) {
	for _, workers := range []int{1, 32} {
		h := &harness.Harness{Impl: onRealClock(simulate(t, "broken:rest-for-all"), func(int) bool { return false }), Workers: workers}
		shrunk := shrink(t, h, play(t, h, parse(t, cluttered), 1))
		if children, steps := shrunk.Size(); children != 2 || steps != 1 || shrunk.Played == 0 || shrunk.Failed != shrunk.Played {
			t.Errorf("with %d workers:\n%s", workers, shrunk.Report())
		}
	}
}

func TestShrinkTakesTwoEditsThatWorkOnlyTogether(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "broken:one-restart-too-many")}
	crash := "  - {do: exit, child: root/a, reason: boom}\n"
	long := "tree: {id: root, intensity: 4, children: [{id: a}]}\nsteps:\n" + strings.Repeat(crash, 5)
	sameScenario(t, shrink(t, h, play(t, h, parse(t, long), 1)), "tree: {id: root, intensity: 0, children: [{id: a}]}\nsteps:\n"+crash)
}

func TestShrinkKeepsEqualDurationsEqual(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "broken:short-window")}
	const edge = `
tree: {id: root, period: D, children: [{id: a}]}
steps: [{do: exit, child: root/a, reason: boom}, {do: wait, for: D}, {do: exit, child: root/a, reason: boom}]`
	shrunk := shrink(t, h, play(t, h, parse(t, strings.ReplaceAll(edge, "D", "7731ms")), 1))
	sameScenario(t, shrunk, strings.ReplaceAll(edge, "D", "1ms"))
}

func TestPropertyCountsAsARuleAndAGivenTreeIsKept(t *testing.T) {
	tree := faults.Supervisor("root", faults.Worker("db"), faults.Worker("web"))
	h := &harness.Harness{Impl: simulate(t, "sup"), Tree: tree}
	s := scenarios.Scenario{Plan: faults.Plan{Tree: tree}, Properties: []scenarios.Property{{
		Name: "../one db",
		Check: func(_ *faults.Node, trace *model.Trace) (int, error) {
			first := slices.IndexFunc(trace.Events, func(e model.Event) bool { return e.ID == "db" })
			for i, e := range trace.Events {
				if e.Kind == model.Starting && e.ID == "db" && i > first {
					return i, errors.New("db starts \x1b[2J again")
				}
			}
			return 0, nil
		},
	}}}
	result, err := h.SearchTree(t.Context(), s, harness.Search{Runs: 200})
	if err != nil || len(result.Failures) != 1 {
		t.Fatal(result, err)
	}
	run := result.Failures[0].Run
	if children, steps := run.Size(); children != 2 || steps > 1 || run.Scenario.Tree.Flags != tree.Flags {
		t.Errorf("shrinking changed the tree, or left steps:\n%s", run.Report())
	}
	for _, want := range []string{"../one db: The tree does not have this property.", "root/db#2 begins to start", `db starts \x1b[2J again`} {
		if !strings.Contains(run.Report(), want) {
			t.Errorf("the report lacks %q:\n%s", want, run.Report())
		}
	}
	replaySaved(t, h, run)
}

func TestShrinkCopesWithAWideTree(t *testing.T) {
	h, s := &harness.Harness{Impl: simulate(t, "broken:rest-for-all")}, parse(t, uncluttered)
	for i := range 1000 {
		s.Tree.Children = append(s.Tree.Children, faults.Worker("w"+strconv.Itoa(i)))
		s.Steps = append(s.Steps, faults.Step{Do: faults.DoWait, For: time.Second})
	}
	sameScenario(t, shrink(t, h, play(t, h, s, 1)), uncluttered)
}
