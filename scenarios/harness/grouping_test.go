package harness_test

import (
	"context"
	"encoding/json"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// throughFile returns a result as merge and --resume read it.
func throughFile(t *testing.T, r *harness.Result) *harness.Result {
	t.Helper()
	read := &harness.Result{Next: r.Next}
	data, err := json.Marshal(r)
	if err == nil {
		err = json.Unmarshal(data, read)
	}
	if err != nil {
		t.Fatal(err)
	}
	return read
}

// filed is all that a result's file says, but for its samples, of which a shard has shrunk more.
func filed(t *testing.T, r *harness.Result) string {
	t.Helper()
	shown := *r
	shown.Grouping.Samples = nil
	data, err := json.MarshalIndent(shown, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// checkParts splits a search into shards, and stops and resumes the first of them and the whole.
func checkParts(t *testing.T, name string, whole harness.Search, shards int) {
	h := &harness.Harness{Impl: simulate(t, name)}
	resumed := func(s harness.Search) *harness.Result {
		begun := s
		begun.Runs /= 3
		s.Earlier = throughFile(t, search(t, h, begun))
		return search(t, h, s)
	}
	want := filed(t, search(t, h, whole))
	if diff := cmp.Diff(want, filed(t, resumed(whole))); diff != "" {
		t.Errorf("%s, seed %d (-unbroken +resumed):\n%s", name, whole.Seed, diff)
	}
	part := whole
	part.Shards = shards
	merged := throughFile(t, resumed(part))
	for part.Shard = shards - 1; part.Shard > 0; part.Shard-- {
		merged.Add(throughFile(t, search(t, h, part)))
	}
	if diff := cmp.Diff(want, filed(t, merged)); diff != "" {
		t.Errorf("%s, seed %d (-whole +%d shards):\n%s", name, whole.Seed, shards, diff)
	}
}

func TestPartsGiveTheFindingsOfTheWhole(t *testing.T) {
	for i, name := range []string{"broken:lost-call", "broken:no-link", "broken:rest-for-all"} {
		checkParts(t, name, harness.Search{Seed: 1, Runs: 180}, 2+i)
	}
}

func TestLongPartsGiveTheFindingsOfTheWhole(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
	for i, variant := range simulated.Variants()[1:] {
		for seed := range 3 {
			checkParts(t, variant.Name, harness.Search{Seed: uint64(1 + seed), Runs: 1500}, 2+(i+2*seed)%6)
		}
	}
}

func TestAResumedSearchFinishesAShrinkingThatWasCutShort(t *testing.T) {
	h, s := &harness.Harness{Impl: simulate(t, "broken:rest-for-all")}, harness.Search{Seed: 1, Runs: 200}
	want := filed(t, search(t, h, s))

	failed := 0
	cut := &harness.Harness{Workers: 1, Impl: tamper(h.Impl, func(_ int, trace *model.Trace) error {
		if model.Check(trace).Outcome == model.Violates {
			failed++
		}
		if failed == 2 { // the first was the run itself
			return context.Canceled
		}
		return nil
	})}
	first, err := cut.Search(t.Context(), s)
	if err == nil || len(first.Failures) == 0 {
		t.Fatalf("got error %v, and %s", err, essence(first))
	}
	s.Earlier = throughFile(t, first)
	if diff := cmp.Diff(want, filed(t, search(t, h, s))); diff != "" {
		t.Errorf("(-unbroken +resumed):\n%s", diff)
	}
}

func TestALongSearchKeepsFewSamples(t *testing.T) {
	result := search(t, &harness.Harness{Impl: simulate(t, "broken:no-grace")}, harness.Search{Seed: 1, Runs: 2000, NoShrink: true})
	if failed, kept := result.Failures[0].Count, len(result.Grouping.Samples); failed < 400 || kept > 30 {
		t.Errorf("it keeps %d samples of %d failing runs", kept, failed)
	}
}

func TestAnUnsafeFindingTakesInTheMilderRunsOfItsFault(t *testing.T) {
	// An orphan is forgotten for good only if no later step ends it. Otherwise the model alone misses its signal.
	result := search(t, &harness.Harness{Impl: simulate(t, "broken:no-link")}, harness.Search{Seed: 1, Runs: 300})
	if len(result.Failures) == 0 {
		t.Fatal("no failure was found")
	}
	for _, f := range result.Failures {
		if cause := f.Verdict.Causes[0]; cause != "forgotten-child" && cause != "hang" {
			t.Errorf("%s is a finding of its own:\n%s", cause, essence(result))
		}
	}
}
