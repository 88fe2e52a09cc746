package harness_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

type fate struct {
	Root  string
	Notes []string
}

func fateOf(t *testing.T, plan faults.Plan) fate {
	sup, _ := simulated.New("sup")
	run, err := (&harness.Harness{Impl: sup}).Play(t.Context(), scenarios.Scenario{Plan: plan}, 1)
	if err != nil {
		t.Fatal(err)
	}
	root, notes := run.Fate()
	return fate{root, notes}
}

func TestWhatBecameOfTheTree(t *testing.T) {
	const one, boom = "children: [{id: a}]", "{do: exit, child: root/a, reason: boom}, "
	for _, c := range []struct {
		tree, steps string
		root        string
		notes       string
	}{
		{one, boom + "{do: wait, for: 6s}, " + boom + "{do: which_children, sup: root}", "ran", ""},
		{
			one, boom + boom + boom + "{do: count_children, sup: root}", "gave_up",
			"The root gave up at 0s, after step 2: it allows 1 restart in 5s. Step 3 (exit) did nothing: root/a was not running. " +
				"Step 4 (count_children) did nothing: root was not running.",
		},
		{"intensity: 0, " + one, boom, "gave_up", "The root gave up at 0s, after step 1: it allows 0 restarts in 5s."},
		{"children: [{id: a, on_start: [{exit: boom}]}]", "", "gave_up", "The root gave up at 0s, before any step: it allows 1 restart in 5s."},
		{one, "{do: kill, child: root}", "ended", "The root ended with killed at 0s, after step 1."},
		{
			"auto_shutdown: any_significant, children: [{id: a, restart: temporary, significant: true}]", boom, "ended",
			"The root shut down at 0s, after step 1: its significant children had ended.",
		},
		{
			"children: [{id: s, type: supervisor, restart: transient, intensity: 0, children: [{id: a}]}]", "{do: kill, child: root/s/a}", "ran",
			"root/s gave up at 0s, after step 1: it allows 0 restarts in 5s. root/s ended with shutdown, and was still down at the end.",
		},
		{"children: [{id: a, type: supervisor, name: x}, {id: b, type: supervisor, name: x}]", "", "never_started", "The root never started: root/b found its name taken."},
		{"children: [{id: s, type: supervisor, children: [{id: a, on_start: [crash]}]}]", "", "never_started", "The root never started: the start of root/s/a failed."},
		{"children: [{id: a}, {id: a}]", "", "never_started", "The root never started: root refused its flags or child specs; `simrun lint` says why."},
		{"children: [{id: a, on_start: [hang]}]", "", "never_started", "The root never started: its start never returned."},
		{
			"strategy: simple_one_for_one, children: [{id: c}]", boom + "{do: start_child, sup: root, id: a}", "ran",
			"Step 1 (exit) did nothing: root/a was not running.",
		},
		{one, "{do: outage, child: root/a, for: 1s}, {do: wait, for: 2s}, " + boom, "ran",
			"Step 1 (outage) did nothing: no start of root/a began during the outage, which by itself crashes nothing."},
		{"children: [{id: a, backoff: {min: 2s, max: 2s}}]", "{do: exit, child: root/a, reason: x, settle: false}, {do: wait, for: 1s, settle: false}, " + boom, "ran",
			"Step 3 (exit) did nothing: root/a was not running."},
		{"children: [{id: a, on_start: [ok, hang]}]", boom + boom, "ran", "From step 2 on, nothing was played."},
	} {
		list, err := scenarios.Parse("in.yaml", []byte("tree: {id: root, "+c.tree+"}\nsteps: ["+c.steps+"]"))
		if err != nil {
			t.Fatal(err)
		}
		if got := fateOf(t, list[0].Plan); got.Root != c.root || strings.Join(got.Notes, " ") != c.notes {
			t.Errorf("%s, %s:\n got %q\nwant %s: %s", c.tree, c.steps, got, c.root, c.notes)
		}
	}
}

// If a step is said to do nothing, the run without it has the same outline, but for the reply to that very call.
func TestAStepThatDidNothingCanBeLeftOut(t *testing.T) {
	sup, _ := simulated.New("sup")
	h := &harness.Harness{Impl: sup, Without: model.HasRaces | model.HasBackoff}
	outline := func(plan faults.Plan) []string {
		run, err := h.Play(t.Context(), scenarios.Scenario{Plan: plan}, 1)
		if err != nil {
			t.Fatal(err)
		}
		lines := slices.DeleteFunc(scenarios.Outline(run.Trace), func(line string) bool { return strings.HasSuffix(line, "noproc") })
		slices.Sort(lines)
		return lines
	}
	idle := 0
	for seed := range uint64(300) {
		plan := h.Generate(seed).Plan
		for _, note := range fateOf(t, plan).Notes {
			var step int
			if _, err := fmt.Sscanf(note, "Step %d", &step); err != nil || plan.Steps[step-1].Spec != nil || plan.Steps[step-1].ID != "" {
				continue
			}
			idle++
			without := plan
			without.Steps = slices.Delete(slices.Clone(plan.Steps), step-1, step)
			if !slices.Equal(outline(plan), outline(without)) {
				t.Errorf("%s\n%s", note, scenarios.Marshal(scenarios.Scenario{Plan: plan}))
			}
		}
	}
	if idle == 0 {
		t.Error("no step did nothing")
	}
}
