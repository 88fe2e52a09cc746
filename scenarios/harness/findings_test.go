package harness_test

import (
	"context"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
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

func TestThreeCausesUnderOneRuleAreThreeFindings(t *testing.T) {
	h := &harness.Harness{Impl: tamper(simulate(t, "sup"), func(_ int, trace *model.Trace) error {
		falsify(trace, func(c *model.Config) bool { return c.Strategy == model.Pool })
		falsify(trace, func(c *model.Config) bool { return c.Strategy == model.OneForAll })
		falsify(trace, func(c *model.Config) bool { return c.AutoShutdown != model.Never })
		return nil
	})}
	result := search(t, h, harness.Search{Seed: 1, Runs: 2000})
	var strategies []model.Strategy
	for _, f := range result.Failures {
		if f.Verdict.Rule == "call-count-children" {
			strategies = append(strategies, f.Scenario.Tree.Strategy)
		}
	}
	if slices.Sort(strategies); !slices.Equal(strategies, []model.Strategy{model.OneForOne, model.OneForAll, model.Pool}) {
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

// nowAndThen plays every other plan on another implementation.
type nowAndThen struct {
	impl.Implementation
	other impl.Implementation
}

func (n nowAndThen) NewPlayer() impl.Player {
	return alternating{n.Implementation.NewPlayer(), n.other.NewPlayer()}
}

type alternating struct {
	impl.Player
	other impl.Player
}

func (a alternating) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	if len(plan.Tree.Children)%2 == 1 {
		return a.other.Play(ctx, plan, choices)
	}
	return a.Player.Play(ctx, plan, choices)
}

func (a alternating) Close() { a.Player.Close(); a.other.Close() }

func TestADeviationThatIsTakenNowAndThenStaysAFinding(t *testing.T) {
	h := &harness.Harness{Impl: nowAndThen{simulate(t, "sup"), simulate(t, "broken:no-retry")}}
	result, examples, err := h.Learn(t.Context(), harness.Search{Seed: 1, Runs: 300})
	if err != nil || len(examples) > 0 || len(result.Failures) == 0 {
		t.Fatalf("learned %v, with error %v: %s", slices.Collect(maps.Keys(examples)), err, essence(result))
	}
	if f := result.Failures[0]; !strings.Contains(f.Origin, "contradicted in") || strings.Contains(f.Report(), "If this is by design") {
		t.Errorf("%s\n%s", f.Report(), f.Origin)
	}
}

func TestAnUnrelatedFindingDoesNotStopLearning(t *testing.T) {
	h := &harness.Harness{Impl: tamper(simulate(t, "broken:short-window"), func(_ int, trace *model.Trace) error {
		crashAtTheEnd(trace, "one", "two", "three", model.ReasonShutdown)
		return nil
	})}
	result, examples, err := h.Learn(t.Context(), harness.Search{Seed: 1, Runs: 600})
	if err != nil || len(examples) != 1 || examples["period-excludes-end"] == nil || len(result.Failures) < 3 || result.Deviations["period-excludes-end"] == 0 {
		t.Errorf("learned %v, with error %v: %s", slices.Collect(maps.Keys(examples)), err, essence(result))
	}
}

func TestASearchSteersAwayFromAnAcceptedFinding(t *testing.T) {
	s := harness.Search{Seed: 1, Runs: 1000, NoShrink: true}
	h := &harness.Harness{Impl: simulate(t, "broken:rest-for-all")}
	unsteered := int64(0)
	for _, f := range search(t, h, s).Failures {
		unsteered += f.Count
		h.Accepted = append(h.Accepted, scenarios.Accepted{Symptom: f.Verdict.Causes[0], Needs: model.HasRestForOne})
	}
	if result := search(t, h, s); result.CutShort == 0 || result.CutShort*4 > unsteered*3 {
		t.Errorf("%d runs are cut short, and %d failed without steering", result.CutShort, unsteered)
	}

	h.Accepted = []scenarios.Accepted{{Symptom: h.Accepted[0].Symptom, Needs: model.HasPool | model.HasNames}}
	if result := search(t, h, s); len(result.Failures) == 0 {
		t.Error("it is accepted in runs that lack what it needs")
	}
}
