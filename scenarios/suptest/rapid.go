package suptest

// Check and CheckTree take their scenarios from rapid, so that its flags and its fail files apply.
// Rapid only draws: the harness plays, judges and shrinks.

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
)

// searchWithRapid tries the plans that rapid draws, and stops the test at the first that does not pass.
func (s *subject) searchWithRapid(t *testing.T, plans *rapid.Generator[faults.Plan]) {
	t.Helper()
	search, tb := s.newSearch(t), &rapidTB{TB: t}
	// Rapid draws a failure a second time, to record it for its file. What it tries after that is to shrink
	// the draws, which is of no use, as the harness has shrunk the scenario.
	recorded := false
	property := func(rt *rapid.T) {
		if recorded {
			return
		}
		plan, seed := plans.Draw(rt, "plan"), rapid.Uint64().Draw(rt, "schedule")
		if recorded = search.failed(); !recorded {
			search.try(scenarios.Scenario{Plan: plan}, seed)
		}
		if search.failed() {
			rt.Fatal("it did not pass")
		}
	}
	for round := rounds(); round > 0 && !tb.Failed(); round-- {
		rapid.Check(tb, property)
	}
	if tb.Failed() && !search.failed() { // as when a property has panicked
		t.Fatal(strings.Join(tb.errors, "\n"))
	}
	if !search.report("random scenarios", tb.advice(t)) {
		t.FailNow()
	}
}

type rapidSource struct{ t *rapid.T }

func (s rapidSource) IntN(n int) int { return rapid.IntRange(0, n-1).Draw(s.t, "choice") }

// defaultRounds multiplies rapid's 100 checks, which are too few for supervisors, unless the user has set a number.
const defaultRounds = 10

func checksAreSet() bool {
	_, set := os.LookupEnv("RAPID_CHECKS")
	flag.Visit(func(f *flag.Flag) { set = set || f.Name == "rapid.checks" })
	return set
}

func rounds() int {
	if checksAreSet() || rapidFlag("seed") != "0" || rapidFlag("failfile") != "" {
		return 1
	}
	return defaultRounds
}

func rapidFlag(name string) string { return flag.Lookup("rapid." + name).Value.String() }

// rapidTB keeps rapid's account of a failure, which is in terms of draws, out of the test's output.
type rapidTB struct {
	rapid.TB
	errors []string
}

func (r *rapidTB) Failed() bool { return len(r.errors) > 0 }
func (r *rapidTB) FailNow()     {}

func (r *rapidTB) Errorf(format string, args ...any) {
	r.errors = append(r.errors, fmt.Sprintf(format, args...))
}

func (r *rapidTB) Logf(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	if rapidFlag("v") == "true" || rapidFlag("debug") == "true" || strings.Contains(line, "fail file") {
		r.TB.Log(line)
	}
}

func (r *rapidTB) Log(args ...any) { r.Logf("%s", fmt.Sprint(args...)) }

var seedFlag = regexp.MustCompile(`-rapid\.seed=\d+`)

// advice says how to find the failure again, unless rapid read it from a file of its own.
func (r *rapidTB) advice(t *testing.T) string {
	if seed := seedFlag.FindString(strings.Join(r.errors, "\n")); seed != "" {
		return "To repeat the search: " + command(t) + " " + seed
	}
	return "It came from one of rapid's fail files."
}
