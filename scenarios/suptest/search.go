package suptest

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

// defaultRounds multiplies rapid's 100 checks, which are too few for supervisors, unless the user has set a number.
const defaultRounds = 10

// search has rapid look for a plan that fails. Rapid shrinks its draws, and the harness then shrinks the scenario.
func (s *subject) search(t *testing.T, plans *rapid.Generator[faults.Plan]) {
	t.Helper()
	h := &rapidProperty{subject: s, t: t, known: map[string]*harness.Run{}}
	tb := &rapidTB{TB: t}
	for round := rounds(); round > 0 && !tb.Failed(); round-- {
		rapid.Check(tb, func(rt *rapid.T) { h.try(rt, plans) })
	}
	switch {
	case h.err != nil:
		t.Fatalf("suptest: %v\n%s", h.err, tb.advice(t))
	case h.last != nil:
		s.fail(t, h.last, tb.advice(t))
	case tb.Failed():
		t.Fatal(strings.Join(tb.errors, "\n"))
	case h.played.MostlyCutShort():
		t.Fatalf("suptest: no verdict: waivers cut %d of %d random scenarios short, so little or nothing was judged; the first:\n\n%s",
			h.played.CutShort, h.played.Runs, h.cutShort.Report())
	case h.played.CutShort > 0:
		t.Logf("suptest: %d random scenarios were judged only up to a waived violation", h.played.CutShort)
	}
	t.Logf("suptest: %d random scenarios passed", h.played.Runs-h.played.CutShort)
}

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

// rapidProperty is what rapid checks. It remembers failures, because Go's scheduler may not repeat a race
// when rapid plays a plan again, and keeps to the first rule that was broken.
type rapidProperty struct {
	*subject
	t        *testing.T
	played   harness.Result // only its counts of runs
	cutShort *harness.Run   // the first
	known    map[string]*harness.Run
	last     *harness.Run
	err      error
}

func (h *rapidProperty) try(rt *rapid.T, plans *rapid.Generator[faults.Plan]) {
	scenario := scenarios.Scenario{Plan: plans.Draw(rt, "plan")}
	seed := rapid.Uint64().Draw(rt, "schedule")
	key := func() string { return fmt.Sprintf("%d %s", seed, scenarios.Marshal(scenario)) }
	if h.err != nil { // a run with no trace may have cost a goroutine that spins, so no more are played
		rt.Fatal("no trace")
	}

	var run *harness.Run
	if h.last != nil {
		run = h.known[key()]
	}
	if run == nil {
		var err error
		if run, err = h.Play(h.t.Context(), scenario, seed); err != nil {
			h.err = fmt.Errorf("%w\n\n%s", err, scenarios.Marshal(scenario))
			rt.Fatal("no trace")
		}
		if h.played.Runs++; run.CutShort {
			h.played.CutShort++
			h.cutShort = cmp.Or(h.cutShort, run)
		}
	}
	if !h.passed(run) && (h.last == nil || h.last.Verdict.Rule == run.Verdict.Rule) {
		h.last, h.known[key()] = run, run
		rt.Fatal(run.Verdict.Rule)
	}
}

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
