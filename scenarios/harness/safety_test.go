package harness_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/inspection"
)

// crashAtTheEnd has the root of a tree that was stopped crash, for a reason that depends on the length of the trace.
func crashAtTheEnd(trace *model.Trace, reasons ...model.Reason) {
	for i := range trace.Events {
		if e := &trace.Events[i]; e.Kind == model.Exited && e.Proc == 1 && e.Reason == model.ReasonShutdown {
			e.Reason = reasons[len(trace.Events)%len(reasons)]
		}
	}
}

func TestCrashesAreToldApartByTheirReasons(t *testing.T) {
	h := &harness.Harness{Impl: tamper(simulate(t, "sup"), func(_ int, trace *model.Trace) error {
		crashAtTheEnd(trace, "table is corrupt", "index 3 out of range", "index 4 out of range")
		return nil
	})}
	var symptoms []string
	for _, f := range search(t, h, harness.Search{Seed: 1, Runs: 100, NoShrink: true}).Failures {
		symptoms = append(symptoms, f.Verdict.Symptom)
	}
	if !slices.Contains(symptoms, "supervisor-crash: table is corrupt") || !slices.Contains(symptoms, "supervisor-crash: index N out of range") {
		t.Errorf("got %q", symptoms)
	}
}

// crashesAfterADeviation does not retry a restart, and crashes only in the runs where that shows.
func crashesAfterADeviation(t *testing.T) *tampered {
	return tamper(simulate(t, "broken:no-retry"), func(_ int, trace *model.Trace) error {
		if v := model.Check(trace); v.Outcome == model.Violates && trace.Events[v.Event].Kind == model.Quiet {
			crashAtTheEnd(&model.Trace{Events: trace.Events[v.Event:]}, "badarg")
		}
		return nil
	})
}

func TestNoDifferenceOfDesignHidesACrash(t *testing.T) {
	for name, h := range map[string]*harness.Harness{
		"undeclared": {},
		"declared":   {Profile: model.ProfileOf("no-retry-still-restarting", "exit-carries-reason")},
		"accepted":   {Accepted: []scenarios.Accepted{{Symptom: "no-retry"}}},
		"waived":     {Waived: []string{"restart-retry"}},
	} {
		h.Impl = crashesAfterADeviation(t)
		result := search(t, h, harness.Search{Seed: 1, Runs: 200})
		if len(result.Failures) == 0 || result.Failures[0].Verdict.Symptom != "supervisor-crash: badarg" {
			t.Fatalf("%s: %s", name, essence(result))
		}
		crash := result.Failures[0]
		replaySaved(t, h, crash.Run)
		if last := result.Failures[len(result.Failures)-1]; name == "undeclared" &&
			(last.Verdict.Deviations == 0 || !strings.Contains(crash.Report(), "The run also breaks:")) {
			t.Errorf("the difference is a finding too: %s\n%s", essence(result), crash.Report())
		}
	}
}

// troubled is an implementation whose players see the same trouble in every run.
type troubled struct {
	impl.Implementation
	trouble inspection.Trouble
}

type troubledPlayer struct {
	impl.Player
	trouble inspection.Trouble
}

func (i troubled) NewPlayer() impl.Player {
	return troubledPlayer{i.Implementation.NewPlayer(), i.trouble}
}

func (p troubledPlayer) Inspection() inspection.Report {
	return inspection.Report{Trouble: p.trouble, Place: "loop", Lines: []string{"in loop"}}
}

func TestNoTroubleDisplacesAnEarlierViolation(t *testing.T) {
	s := parse(t, "tree: {id: root, children: [{id: a, restart: transient}]}\nsteps: [{do: exit, child: root/a, reason: normal}]")
	for trouble, rule := range map[inspection.Trouble]string{inspection.Spin: "spin", inspection.Leak: "goroutine-leak", inspection.Panic: "panic"} {
		if run := play(t, &harness.Harness{Impl: troubled{simulate(t, "sup"), trouble}}, s, 1); run.Verdict.Rule != rule {
			t.Errorf("alone, want %s:\n%s", rule, run.Report())
		}
		run := play(t, &harness.Harness{Impl: troubled{simulate(t, "broken:eager-transient"), trouble}}, s, 1)
		if run.Verdict.Rule != "restart-transient" || strings.Contains(run.Report(), rule+": in loop") != (trouble == inspection.Panic) {
			t.Errorf("%s after a violation:\n%s", rule, run.Report())
		}
	}
}
