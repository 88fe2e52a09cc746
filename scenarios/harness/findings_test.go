package harness_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
)

// falsify changes each reply to count_children that the supervisor gives in some circumstance.
func falsify(trace *model.Trace, when func(*model.Config) bool) {
	configs, callees := map[model.Proc]*model.Config{}, []model.Proc{0}
	for i := range trace.Events {
		switch e := &trace.Events[i]; {
		case e.Config != nil:
			configs[e.Proc] = e.Config
		case e.Kind == model.Called:
			callees = append(callees, e.Proc)
		case e.Kind == model.Replied && e.Reply.Counts.Specs > 0 && when(configs[callees[e.Seq]]):
			wrong := *e.Reply
			wrong.Counts.Workers += 7
			e.Reply = &wrong
		}
	}
}

func TestTwoCausesUnderOneRuleAreTwoFindings(t *testing.T) {
	h := &harness.Harness{Impl: tamper(simulate(t, "sup"), func(_ int, trace *model.Trace) error {
		falsify(trace, func(c *model.Config) bool { return c.Strategy == model.Pool })
		falsify(trace, func(c *model.Config) bool { return c.Strategy == model.OneForAll })
		return nil
	})}
	result := search(t, h, harness.Search{Seed: 1, Runs: 2000})
	var strategies []model.Strategy
	for _, f := range result.Failures {
		if f.Verdict.Rule == "call-count-children" {
			strategies = append(strategies, f.Scenario.Tree.Strategy)
		}
	}
	if slices.Sort(strategies); !slices.Equal(strategies, []model.Strategy{model.OneForAll, model.Pool}) {
		t.Errorf("got findings for %v:\n%s", strategies, essence(result))
	}
}

func TestOneCauseListsTheOtherRulesThatItBreaks(t *testing.T) {
	result := search(t, &harness.Harness{Impl: simulate(t, "broken:lost-exit")}, harness.Search{Seed: 1, Runs: 1000})
	f, sum := result.Failures[len(result.Failures)-1], int64(0) // the hang that it leads to comes first
	for _, count := range f.Rules() {
		sum += count
	}
	if len(result.Failures) != 2 || len(f.Rules()) < 10 || sum != f.Count {
		t.Errorf("%v\n%s", f.Rules(), essence(result))
	}
}

func TestAWaiverAllowsItsDeviationsAndJudgesOn(t *testing.T) {
	s := harness.Search{Seed: 1, Runs: 2000, NoShrink: true}
	h := &harness.Harness{Impl: simulate(t, "broken:no-retry"), Waived: []string{"restart-retry"}}
	result := search(t, h, s)
	if len(result.Failures) > 0 || result.CutShort > 0 || result.Waived["restart-retry"] < 100 {
		t.Errorf("%d cut short; %s", result.CutShort, essence(result))
	}

	// A second fault that shows only after the waived one.
	h.Impl = tamper(h.Impl, func(_ int, trace *model.Trace) error {
		if v := model.Check(trace); v.Rule == "restart-retry" {
			later := model.Trace{Events: slices.Clone(trace.Events)}
			falsify(&later, func(*model.Config) bool { return true })
			copy(trace.Events[v.Event+1:], later.Events[v.Event+1:])
		}
		return nil
	})
	if result = search(t, h, s); len(result.Failures) == 0 || result.Failures[0].Verdict.Rule != "call-count-children" {
		t.Errorf("the waiver hides what follows: %s", essence(result))
	}
}

func TestAWaiverWithNoDeviationCutsRunsShort(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "broken:no-grace"), Waived: []string{"shutdown-grace"}}
	result := search(t, h, harness.Search{Seed: 1, Runs: 500, NoShrink: true})
	if result.CutShort == 0 || result.CutShort != result.Waived["shutdown-grace"] || result.Open() != "" {
		t.Errorf("%d cut short; %s", result.CutShort, essence(result))
	}
	if judged := result.Rules[slices.IndexFunc(result.Rules, func(c harness.Coverage) bool { return c.Name == "well-formed" })].Runs; judged > result.Runs-result.CutShort {
		t.Errorf("%d runs count as judged, of %d with %d cut short", judged, result.Runs, result.CutShort)
	}
}

func TestLearnProposesTheFewestEntries(t *testing.T) {
	// It takes an intensity of 0 for the default, as a library may whose zero value means that.
	noZero := tamper(simulate(t, "sup"), func(int, *model.Trace) error { return nil })
	noZero.replan = func(n *model.Flags) { n.Intensity = max(n.Intensity, 1) }
	for _, c := range []struct {
		h           harness.Harness
		want        model.Profile
		unexplained bool
	}{
		{h: harness.Harness{Impl: simulate(t, "sup")}},
		{h: harness.Harness{Impl: simulate(t, "broken:short-window")}, want: model.ProfileOf("period-excludes-end")},
		{h: harness.Harness{Impl: simulate(t, "broken:no-retry")}, want: model.ProfileOf("no-retry-still-restarting")},
		{h: harness.Harness{Impl: noZero}, want: model.ProfileOf("no-zero-intensity")},
		{h: harness.Harness{Impl: simulate(t, "broken:one-restart-too-many")}, unexplained: true},
		{h: harness.Harness{Impl: simulate(t, "broken:lost-exit")}, unexplained: true},
	} {
		result, examples, err := c.h.Learn(t.Context(), harness.Search{Seed: 1, Runs: 1000})
		if err != nil {
			t.Fatal(err)
		}
		name, learned := c.h.Impl.Info().Name, model.ProfileOf(slices.Collect(maps.Keys(examples))...)
		if learned != c.want || len(result.Failures) > 0 != c.unexplained {
			t.Errorf("%s: learned %v, and left %s", name, learned.Names(), essence(result))
		}
		for _, entry := range learned.Names() {
			if example := examples[entry]; example == nil || example.Verdict.Outcome != model.Violates {
				t.Errorf("%s: %s has no failing example", name, entry)
			}
		}
	}
}
