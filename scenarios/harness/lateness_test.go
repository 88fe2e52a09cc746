package harness_test

import (
	"slices"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
)

// onRealClock makes a simulated implementation pass for one on a real clock. In a late playing, it stalls before a kill.
func onRealClock(base impl.Implementation, late func(playing int) bool) *tampered {
	clocked := tamper(base, func(playing int, trace *model.Trace) error {
		kill := slices.IndexFunc(trace.Events, func(e model.Event) bool { return e.Reason == model.ReasonKilled })
		for i := kill; kill >= 0 && late(playing) && i < len(trace.Events); i++ {
			trace.Events[i].At += time.Minute
		}
		return nil
	})
	clocked.info.Scheduled, clocked.info.Dialect.Slack = false, 100*time.Millisecond
	return clocked
}

const killedAtTimeout = `tree: {id: root, children: [{id: a, shutdown: 50ms, on_shutdown: [hang]}]}`

// ways are those to have one scenario judged, which must agree.
var ways = map[string]func(*testing.T, *harness.Harness, scenarios.Scenario) *harness.Run{
	"Play": func(t *testing.T, h *harness.Harness, s scenarios.Scenario) *harness.Run { return play(t, h, s, 1) },
	"PlayAll": func(t *testing.T, h *harness.Harness, s scenarios.Scenario) *harness.Run {
		result, err := h.PlayAll(t.Context(), []scenarios.Scenario{s}, 1, 1)
		if err != nil {
			t.Fatal(err)
		}
		outcome := result.Cases[0].Verdict.Outcome
		if result.Runs != 1 || (result.Unknown > 0) != (outcome == model.Unknown) || (len(result.Failures) > 0) != (outcome == model.Violates) {
			t.Errorf("the run %s, but the result is %s", outcome, essence(result))
		}
		return result.Cases[0].Run
	},
}

func TestLatenessIsAViolationOnlyIfItAlwaysRepeats(t *testing.T) {
	for name, judge := range ways {
		for lateness, want := range map[int]model.Outcome{1: model.Conforms, 3: model.Conforms, 100: model.Violates} {
			h := &harness.Harness{Impl: onRealClock(simulate(t, "sup"), func(playing int) bool { return playing < lateness })}
			run := judge(t, h, parse(t, killedAtTimeout))
			if run.Verdict.Outcome != want || want == model.Violates && (run.Failed < 4 || run.Failed != run.Played) {
				t.Errorf("%s, late in the first %d playings: want %s, got\n%s", name, lateness, want, run.Report())
			}
		}
	}
}

func TestLatenessThatNeitherRepeatsNorClearsIsUnknown(t *testing.T) {
	s := parse(t, killedAtTimeout+"\nexpect: [start root ok]") // a playing that is on time misses this instead
	for name, judge := range ways {
		h := &harness.Harness{Impl: onRealClock(simulate(t, "sup"), func(playing int) bool { return playing != 2 })}
		if run := judge(t, h, s); run.Verdict.Outcome != model.Unknown {
			t.Errorf("%s: %s", name, run.Report())
		}
	}
}

func TestMissedExpectOnARealClockIsPlayedAgain(t *testing.T) {
	for name, judge := range ways {
		clocked := onRealClock(simulate(t, "sup"), func(int) bool { return false })
		run := judge(t, &harness.Harness{Impl: clocked}, parse(t, killedAtTimeout+"\nexpect: [start root ok]"))
		if run.Verdict.Outcome != model.Violates || run.Verdict.Rule != harness.RuleExpect || clocked.playing.Load() < 4 {
			t.Errorf("%s, after %d playings: %s", name, clocked.playing.Load(), run.Report())
		}
	}
}

func TestSearchConfirmsAndShrinksLateness(t *testing.T) {
	h := &harness.Harness{Impl: onRealClock(simulate(t, "sup"), func(int) bool { return true }), Workers: 16}
	suite := []scenarios.Scenario{parse(t, `tree: {id: root, children: [{id: a, shutdown: 50ms, on_shutdown: [hang]}, {id: b}]}`)}
	result := search(t, h, harness.Search{Suite: suite})
	if len(result.Failures) != 1 || result.Failures[0].Verdict.Outcome != model.Violates {
		t.Fatal(essence(result))
	}
	if children, _ := result.Failures[0].Size(); children != 1 {
		t.Error(essence(result))
	}
}

func TestReplayOnARealClockCountsHowOftenItReproduced(t *testing.T) {
	saved := parse(t, killedAtTimeout)
	saved.Failure = &scenarios.Failure{Rule: "shutdown-grace"}
	flaky := tamper(simulate(t, "sup"), func(playing int, trace *model.Trace) error {
		for i := range trace.Events {
			if playing == 1 || playing == 3 {
				trace.Events[i].At = 0 // the kill comes early
			}
		}
		return nil
	})
	flaky.info.Scheduled, flaky.info.Dialect.Slack = false, time.Millisecond
	if run, exact := replay(t, &harness.Harness{Impl: flaky}, saved); exact || run.Failed != 2 || run.Played != 5 {
		t.Errorf("exact is %t, and %d of %d playings failed:\n%s", exact, run.Failed, run.Played, run.Report())
	}
}
