package harness_test

import (
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// replaySaved saves a failure, and checks that its file gives the same trace.
func replaySaved(t *testing.T, h *harness.Harness, failed *harness.Run) scenarios.Scenario {
	t.Helper()
	dir := t.TempDir()
	file, err := failed.Save(dir)
	if err != nil || filepath.Dir(file) != dir {
		t.Fatalf("saved as %s, with error %v", file, err)
	}
	saved, err := scenarios.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	run, exact := replay(t, h, saved[0])
	if diff := cmp.Diff(failed.Trace, run.Trace, cmpopts.EquateEmpty()); diff != "" || !exact || run.Verdict.Rule != failed.Verdict.Rule {
		t.Errorf("the replay (exact: %t) of\n%s\nis\n%s\n%s", exact, failed.Report(), run.Report(), diff)
	}
	return saved[0]
}

func replay(t *testing.T, h *harness.Harness, saved scenarios.Scenario) (*harness.Run, bool) {
	t.Helper()
	run, exact, err := h.Replay(t.Context(), saved)
	if err != nil {
		t.Fatal(err)
	}
	return run, exact
}

// TestSavedFailures plays testdata/failures: sup must pass each, and a planted bug must still be caught by its own.
func TestSavedFailures(t *testing.T) {
	list, err := scenarios.Load("../../testdata/failures")
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range list {
		t.Run(saved.Name, func(t *testing.T) {
			t.Parallel()
			if run, _ := replay(t, &harness.Harness{Impl: simulate(t, "sup")}, saved); run.Verdict.Outcome != model.Conforms {
				t.Errorf("sup fails it:\n%s", run.Report())
			}
			if broken, ok := simulated.New(saved.Failure.Impl); ok && saved.Failure.Impl != "sup" {
				if run, _ := replay(t, &harness.Harness{Impl: broken}, saved); run.Verdict.Rule != saved.Failure.Rule {
					t.Errorf("%s no longer breaks %s:\n%s", saved.Failure.Impl, saved.Failure.Rule, run.Report())
				}
			}
		})
	}
}

func TestReplaySearchesWhenTheScheduleNoLongerFits(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "broken:kill-the-dead")}
	race := parse(t, `tree: {id: root, children: [{id: a, shutdown: 5ms, on_shutdown: [{after: 5ms}]}]}`)
	explored, err := h.Explore(t.Context(), race, 0)
	if err != nil || len(explored.Failures) == 0 || explored.Failures[0].Count == explored.Runs {
		t.Fatalf("the scenario must fail under some schedules only: %v", err)
	}
	saved := replaySaved(t, h, explored.Failures[0].Run)

	if run, exact := replay(t, &harness.Harness{Impl: simulate(t, "sup")}, saved); exact || run.Played < 100 {
		t.Errorf("on a mended implementation, exact is %t after %d schedules", exact, run.Played)
	}
	for _, outline := range explored.Cases {
		if outline.Verdict.Outcome == model.Conforms {
			saved.Failure.Schedule = outline.Schedule
		}
	}
	if run, exact := replay(t, h, saved); exact || run.Played < 2 || run.Verdict.Rule != saved.Failure.Rule {
		t.Errorf("with a harmless schedule, exact is %t after %d schedules:\n%s", exact, run.Played, run.Report())
	}
}
