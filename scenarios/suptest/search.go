package suptest

// Searches obey rapid's flags, so that one set of flags steers all of a package's property tests.

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

// Unless the user has set a number, these multiply rapid's 100 checks, which are too few for supervisors.
// The simulator finds races only if it tries many schedules.
const defaultRounds, simulatedRounds = 10, 100

// shardVariable splits a search over CI jobs, as simrun's --shard does.
const shardVariable = "SUPSIM_SHARD"

func rapidFlag(name string) string { return flag.Lookup("rapid." + name).Value.String() }

func checksAreSet() bool {
	_, set := os.LookupEnv("RAPID_CHECKS")
	flag.Visit(func(f *flag.Flag) { set = set || f.Name == "rapid.checks" })
	return set
}

// newSearch returns the search that the flags ask for. It saves each failure as soon as that is shrunk,
// since a later panic may end the process.
func newSearch(t *testing.T, rounds int) harness.Search {
	checks, _ := strconv.Atoi(rapidFlag("checks"))          // rapid has parsed it
	seed, _ := strconv.ParseUint(rapidFlag("seed"), 10, 64) // and this
	search := harness.Search{Seed: cmp.Or(seed, rand.Uint64()), Runs: checks, Found: func(f *harness.Finding) { f.File, f.Replay = save(t, f.Run) }}
	if shard := os.Getenv(shardVariable); shard != "" {
		if _, err := fmt.Sscanf(shard+"\n", "%d/%d\n", &search.Shard, &search.Shards); err != nil || search.Shard < 0 || search.Shard >= search.Shards {
			t.Fatalf("suptest: %s is %q: give I/N, such as 0/4 for the first of four shards", shardVariable, shard)
		}
		if seed == 0 {
			t.Fatalf("suptest: %s needs -rapid.seed or RAPID_SEED, because every shard must have the same one", shardVariable)
		}
	}
	if !checksAreSet() {
		search.Runs *= rounds
	}
	if testing.Short() {
		search.Runs = min(search.Runs, max(search.Runs/5, 1)) // a fifth, as rapid takes
	}
	if deadline, ok := t.Deadline(); ok {
		search.Duration = max(time.Until(deadline)*3/4, 1) // the rest is for shrinking, and for later tests
	}
	return search
}

// passes fails the test unless the search has passed, and reports whether it has.
func passes(t *testing.T, search harness.Search, result *harness.Result, err error) bool {
	t.Helper()
	again := fmt.Sprintf("To repeat the search: %s -rapid.seed=%d", command(t), search.Seed)
	if checksAreSet() {
		again += " -rapid.checks=" + rapidFlag("checks")
	}
	for _, f := range result.Failures {
		t.Errorf("%s\n%s\n%s\n%s", f.Report(), f.Origin, f.Replay, again)
	}
	switch open := result.Open(); {
	case err != nil:
		t.Errorf("suptest: %v\n%s", err, again)
	case result.FirstUnknown != nil:
		t.Errorf("suptest: %d of %d runs had no verdict; the first:\n\n%s\n%s", result.Unknown, result.Runs, result.FirstUnknown.Report(), again)
	case len(result.Failures) > 0:
	case result.Runs == 0:
		t.Error("suptest: no verdict: no run was played; ask for more with -rapid.checks")
	case open != "":
		t.Errorf("suptest: no verdict: %s", open)
	default:
		if result.CutShort > 0 {
			t.Logf("suptest: %d runs were judged only up to a waived violation", result.CutShort)
		}
		if result.Next < search.Runs {
			t.Log("suptest: the search stopped early, as the test's -timeout was near")
		}
		random := ""
		if len(search.Suite) > 0 {
			random = fmt.Sprintf(", %d of them random", result.Runs-int64(len(search.Suite)*search.SuiteRuns))
		}
		t.Logf("suptest: %d runs passed%s", result.Runs-result.CutShort, random)
		return true
	}
	return false
}

// play is a search that saves and reports nothing. It returns the first run of a scenario that does not pass, or nil.
func (s *subject) play(t *testing.T, scenario scenarios.Scenario, search harness.Search) *harness.Run {
	t.Helper()
	search.Suite, search.FailFast = []scenarios.Scenario{scenario}, true
	result, err := s.Search(t.Context(), search)
	if err != nil {
		t.Errorf("suptest: %v\n\n%s", err, scenarios.Marshal(scenario))
	}
	if found := result.Findings(); len(found) > 0 {
		return found[0].Run
	}
	if err != nil {
		t.FailNow()
	}
	return nil
}
