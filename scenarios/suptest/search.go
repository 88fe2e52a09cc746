package suptest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

// search adds up what the harness finds for a test, and saves and reports it.
type search struct {
	t       *testing.T
	subject *subject
	result  harness.Result
	saved   map[*harness.Run]string // what became of each failure
	err     error
}

func (s *subject) newSearch(t *testing.T) *search {
	return &search{t: t, subject: s, saved: map[*harness.Run]string{}}
}

// run saves each failure as soon as it is shrunk, as a later panic may end the process.
func (s *search) run(runs harness.Search) {
	runs.Found = func(run *harness.Run) { s.saved[run] = save(s.t, run) }
	result, err := s.subject.Search(s.t.Context(), runs)
	s.result.Add(result)
	s.err = cmp.Or(s.err, err)
}

// try is run for one scenario, under the schedule of a seed.
func (s *search) try(scenario scenarios.Scenario, seed uint64) {
	if s.run(harness.Search{Suite: []scenarios.Scenario{scenario}, Seed: seed}); s.err != nil {
		s.err = withScenario(s.err, scenario)
	}
}

func withScenario(err error, scenario scenarios.Scenario) error {
	return fmt.Errorf("%w\n\n%s", err, scenarios.Marshal(scenario))
}

// failed reports whether some run has not passed.
func (s *search) failed() bool { return s.err != nil || firstNotPassed(&s.result) != nil }

// firstNotPassed returns the first failure, or else the first run with no verdict, or nil.
func firstNotPassed(result *harness.Result) *harness.Run {
	if len(result.Failures) > 0 {
		return result.Failures[0].Run
	}
	return result.FirstUnknown
}

// report fails the test unless the search has passed, and returns whether it has.
// Runs is what to call them, and origin says how to get to a failure again.
func (s *search) report(runs, origin string) bool {
	t, result := s.t, &s.result
	t.Helper()
	for _, f := range result.Failures {
		t.Errorf("%s\n%s\n%s", f.Report(), s.saved[f.Run], origin)
	}
	switch {
	case s.err != nil:
		t.Errorf("suptest: %v\n%s", s.err, origin)
	case result.FirstUnknown != nil:
		t.Errorf("suptest: %d of %d %s had no verdict; the first:\n\n%s\n%s", result.Unknown, result.Runs, runs, result.FirstUnknown.Report(), origin)
	case result.MostlyCutShort():
		t.Errorf("suptest: no verdict: waivers cut %d of %d %s short, so little or nothing was judged; they broke %s",
			result.CutShort, result.Runs, runs, strings.Join(slices.Sorted(maps.Keys(result.Waived)), ", "))
	case len(result.Failures) == 0:
		if result.CutShort > 0 {
			t.Logf("suptest: %d %s were judged only up to a waived violation", result.CutShort, runs)
		}
		t.Logf("suptest: %d %s passed", result.Runs-result.CutShort, runs)
		return true
	}
	return false
}

// play is a search that saves and reports nothing. It returns the first run of a scenario that does not pass, or nil.
func (s *subject) play(t *testing.T, scenario scenarios.Scenario, runs harness.Search) *harness.Run {
	t.Helper()
	runs.Suite, runs.FailFast = []scenarios.Scenario{scenario}, true
	result, err := s.Search(t.Context(), runs)
	run := firstNotPassed(result)
	if err != nil {
		if t.Errorf("suptest: %v", withScenario(err, scenario)); run == nil {
			t.FailNow()
		}
	}
	return run
}
