// Package suptest holds the entry points for go test.
//
// To test your service, with its real workers, call [Simulate].
// To test a supervisor library, implement [inproc.Library] and call [Check], [Survey], [Fuzz] or [Replay].
// To test your own tree of package sup, call [CheckTree] with properties such as [Survives] and [AtQuiet],
// and [Lint].
//
// Simulate, Check and CheckTree obey rapid's flags -rapid.checks, -rapid.seed and -rapid.nofailfile. They shrink a failure,
// print it, and save it under testdata/supsim, from where every later run plays it first.
// Failures are kept by the name of the test, so give each call a test or subtest of its own.
// For properties of your own making, the generators are [faults.Plans] and [faults.PlansFor].
package suptest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

// Check holds a library to the model, as far as its features go. It plays the test's saved failures, the built-in
// suite, and then random scenarios, inside synctest unless it is [Simulated]. It stops the test at the first failure.
func Check(t *testing.T, library inproc.Library, options ...Option) {
	t.Helper()
	s := librarySubject(t, library, options)
	if s == nil {
		return
	}
	for _, scenario := range s.openSaved(t) {
		s.replay(t, scenario)
	}
	if _, ok := s.search(t, true); !ok {
		t.FailNow()
	}
}

// Survey is [Check] that goes on after a failure, as `simrun conform` does. It shrinks, saves and reports
// the first failure of each cause, and logs what became of each rule.
func Survey(t *testing.T, library inproc.Library, options ...Option) {
	t.Helper()
	s := librarySubject(t, library, options)
	if s == nil {
		return
	}
	for _, scenario := range s.openSaved(t) {
		if run := s.playSaved(t, scenario); run != nil {
			t.Error(reportFromFile(t, run, scenario.File))
		}
	}
	result, _ := s.search(t, false)
	var table strings.Builder
	for _, row := range result.Rules {
		fmt.Fprintf(&table, "\n%-30s  %-11s  %7d", row.Name, row.Status, row.Runs)
	}
	t.Logf("suptest: what became of each rule, and in how many runs:%s", &table)
}

// search plays the built-in suite and then random scenarios, and reports each failure.
func (s *subject) search(t *testing.T, failFast bool) (_ *harness.Result, passed bool) {
	t.Helper()
	const simulatedSuiteRuns = 20
	rounds, suiteRuns := defaultRounds, 1
	if s.simulated {
		rounds, suiteRuns = simulatedRounds, simulatedSuiteRuns
	}
	search := newSearch(t, rounds)
	search.Suite, _ = s.Suite()
	search.SuiteRuns, search.FailFast = suiteRuns, failFast
	result, err := s.Search(t.Context(), search)
	return result, passes(t, search, result, err)
}
