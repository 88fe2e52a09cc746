package suptest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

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
	result, _ := s.searchWithSeed(t, false)
	var table strings.Builder
	for _, row := range s.Table(result) {
		fmt.Fprintf(&table, "\n%-30s  %-11s  %7d", row.Name, row.Status, row.Runs)
	}
	t.Logf("suptest: what became of each rule, and in how many runs:%s", &table)
}

// The simulator finds races only if it tries many schedules.
const simulatedRounds, simulatedSuiteRuns = 100, 20

// searchWithSeed plays the suite and what the harness draws from a seed, and reports each failure.
// Rapid cannot draw for it, as it stops at a failure and draws for one run at a time.
func (s *subject) searchWithSeed(t *testing.T, failFast bool) (_ *harness.Result, passed bool) {
	t.Helper()
	checks, _ := strconv.Atoi(rapidFlag("checks"))          // rapid has parsed it
	seed, _ := strconv.ParseUint(rapidFlag("seed"), 10, 64) // and this
	runs := harness.Search{Seed: cmp.Or(seed, rand.Uint64()), Runs: checks, FailFast: failFast}
	switch {
	case checksAreSet():
	case s.simulated:
		runs.Runs *= simulatedRounds
	default:
		runs.Runs *= defaultRounds
	}
	if testing.Short() {
		runs.Runs /= 5 // as rapid does
	}
	if runs.Suite, _ = s.Suite(); s.simulated {
		runs.SuiteRuns = simulatedSuiteRuns
	}
	again := fmt.Sprintf("To repeat the search: %s -rapid.seed=%d", command(t), runs.Seed)
	if checksAreSet() {
		again += fmt.Sprint(" -rapid.checks=", checks)
	}
	search := s.newSearch(t)
	search.run(runs)
	return &search.result, search.report("runs", again)
}
