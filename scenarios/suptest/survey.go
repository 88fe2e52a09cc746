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
	saved := loadSaved(t)
	s.saveUnfinished(t)
	for _, scenario := range saved {
		if run := s.playSaved(t, scenario); run != nil {
			t.Error(reportFromFile(t, run, scenario.File))
		}
	}
	var table strings.Builder
	for _, row := range s.Table(s.sweep(t, false)) {
		fmt.Fprintf(&table, "\n%-30s  %-11s  %7d", row.Name, row.Status, row.Runs)
	}
	t.Logf("suptest: what became of each rule, and in how many runs:%s", &table)
}

// The simulator finds races only if it tries many schedules.
const simulatedRounds, simulatedSuiteRuns = 100, 20

// sweep has the harness play the suite and search, and reports each failure.
func (s *subject) sweep(t *testing.T, failFast bool) *harness.Result {
	t.Helper()
	checks, _ := strconv.Atoi(rapidFlag("checks"))          // rapid has parsed it
	seed, _ := strconv.ParseUint(rapidFlag("seed"), 10, 64) // and this
	search := harness.Search{Seed: cmp.Or(seed, rand.Uint64()), Runs: checks, FailFast: failFast}
	switch {
	case checksAreSet():
	case s.simulated:
		search.Runs *= simulatedRounds
	default:
		search.Runs *= defaultRounds
	}
	if testing.Short() {
		search.Runs /= 5 // as rapid does
	}
	if search.Suite, _ = s.Suite(); s.simulated {
		search.SuiteRuns = simulatedSuiteRuns
	}
	again := fmt.Sprintf("To repeat the search: %s -rapid.seed=%d", command(t), search.Seed)
	if checksAreSet() {
		again += fmt.Sprint(" -rapid.checks=", checks)
	}
	// Each is saved as soon as it is found, as a later panic may end the process.
	saved := map[*harness.Run]string{}
	search.Found = func(run *harness.Run) { saved[run] = save(t, run) }

	result, err := s.Search(t.Context(), search)
	for _, f := range result.Failures {
		t.Errorf("%s\n%s\n%s", f.Report(), saved[f.Run], again)
	}
	switch {
	case err != nil:
		t.Errorf("suptest: %v\n%s", err, again)
	case result.FirstUnknown != nil:
		t.Errorf("suptest: %d runs had no verdict; the first:\n\n%s\n%s", result.Unknown, result.FirstUnknown.Report(), again)
	case result.MostlyCutShort():
		t.Errorf("suptest: no verdict: waivers cut %d of %d runs short, so little or nothing was judged", result.CutShort, result.Runs)
	case len(result.Failures) == 0:
		t.Logf("suptest: %d runs passed", result.Runs-result.CutShort)
	}
	return result
}
