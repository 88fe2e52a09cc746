package harness_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
)

// essence is all that a result says, as text.
func essence(r *harness.Result) string {
	text := fmt.Sprintln(r.Runs, r.Events, r.Digest, r.Unknown, r.Endless, r.Next, r.Rules, r.Situations, r.Waived)
	for _, f := range r.Failures {
		text += fmt.Sprintln(f.Index, f.Count, f.Seed, f.Schedule, f.Report())
	}
	return text
}

func TestResultDoesNotDependOnWorkers(t *testing.T) {
	for _, s := range []harness.Search{
		{Seed: 1, Runs: 1000, NoShrink: true},
		{Seed: 2, Runs: 1000, FailFast: true},
	} {
		var want string
		for _, workers := range []int{1, 2, 7} {
			result := search(t, &harness.Harness{Impl: simulate(t, "broken:lost-exit"), Workers: workers}, s)
			if len(result.Failures) == 0 {
				t.Fatal("no failure was found")
			}
			if workers == 1 {
				want = essence(result)
			} else if diff := cmp.Diff(want, essence(result)); diff != "" {
				t.Errorf("%+v differs between 1 and %d workers:\n%s", s, workers, diff)
			}
		}
	}
}

func TestFailFastStopsAtTheFirstFailure(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "broken:short-window")}
	all := search(t, h, harness.Search{Seed: 3, Runs: 1000, NoShrink: true})
	fast := search(t, h, harness.Search{Seed: 3, Runs: 1000, NoShrink: true, FailFast: true})
	if first := all.Failures[0].Index; len(fast.Failures) != 1 || fast.Failures[0].Index != first || fast.Runs != int64(first+1) {
		t.Errorf("the first failure is run %d, but the fast search gave:\n%s", first, essence(fast))
	}
}

func TestShardsAddUpToTheWhole(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "sup")}
	for _, runs := range []int{2, 500} {
		whole := search(t, h, harness.Search{Seed: 4, Runs: runs})
		var sum harness.Result
		for shard := range 3 {
			part := search(t, h, harness.Search{Seed: 4, Runs: runs, Shard: shard, Shards: 3})
			sum.Add(part)
		}
		if sum.Runs != int64(runs) || sum.Events != whole.Events || sum.Digest != whole.Digest ||
			!slices.Equal(sum.Rules, whole.Rules) || !slices.Equal(sum.Situations, whole.Situations) {
			t.Errorf("the shards give %s, and the whole %s", essence(&sum), essence(whole))
		}
		if other := search(t, h, harness.Search{Seed: 5, Runs: runs}); other.Digest == whole.Digest {
			t.Error("another seed gives the same digest")
		}
	}
}

func TestInterruptedSearchGoesOnToTheSameDigest(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "sup"), Workers: 3}
	s := harness.Search{Seed: 6, Runs: 3000, Shard: 1, Shards: 2}
	whole := search(t, h, s)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s.Progress = func(int64, int) { cancel() }
	first, err := h.Search(ctx, s)
	if err != nil || first.Runs == 0 || first.Runs >= whole.Runs {
		t.Fatalf("the interrupted search played %d of %d runs, with error %v", first.Runs, whole.Runs, err)
	}
	s.Earlier = first
	if rest := search(t, h, s); essence(rest) != essence(whole) {
		t.Errorf("the parts give\n%s%sand the whole\n%s", essence(first), essence(rest), essence(whole))
	}
}

func TestDurationEndsASearchWithoutRuns(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "sup")}
	timed := search(t, h, harness.Search{Seed: 7, Runs: math.MaxInt, Duration: 10 * time.Millisecond})
	if counted := search(t, h, harness.Search{Seed: 7, Runs: timed.Next}); timed.Runs == 0 || counted.Digest != timed.Digest {
		t.Errorf("the timed search played no prefix of the runs:\n%s%s", essence(timed), essence(counted))
	}
}

func TestFailuresSeedPlaysItsRunAgain(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "broken:late-link"), Without: model.HasKill}
	result := search(t, h, harness.Search{Seed: 8, Runs: 1000, NoShrink: true})
	if len(result.Failures) == 0 {
		t.Fatal("no failure was found")
	}
	for _, f := range result.Failures {
		again := play(t, h, h.Generate(f.Seed), f.Seed)
		if f.Verdict.Rule == "hang" && strings.Contains(again.Report(), "hang: "+f.Verdict.Why) && again.Digest() == f.Digest() {
			continue // an earlier violation is the verdict of that run
		}
		if diff := cmp.Diff(f.Run, again, cmp.AllowUnexported(harness.Run{}), cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("seed %d plays differently alone:\n%s", f.Seed, diff)
		}
	}
}

func TestWaivedRuleHidesNoOther(t *testing.T) {
	h := &harness.Harness{Impl: simulate(t, "broken:lost-exit")}
	s := harness.Search{Seed: 9, Runs: 1000, NoShrink: true}
	all := search(t, h, s)
	rule := all.Failures[0].Verdict.Rule
	h.Waived = []string{rule}
	rest := search(t, h, s)
	failed := func(r *harness.Result) (runs int64) {
		for _, f := range r.Failures {
			runs += f.Count
		}
		return runs
	}
	if rest.Waived[rule] == 0 || rest.Waived[rule]+failed(rest) != failed(all) || len(rest.Failures) == 0 {
		t.Errorf("with %s waived:\n%swithout:\n%s", rule, essence(rest), essence(all))
	}
}

func TestErrorStopsTheSearchAndKeepsItsFailures(t *testing.T) {
	died := errors.New("the adapter died")
	h := &harness.Harness{Workers: 1, Impl: tamper(simulate(t, "broken:no-grace"), func(playing int, _ *model.Trace) error {
		if playing >= 500 {
			return died
		}
		return nil
	})}
	result, err := h.Search(t.Context(), harness.Search{Seed: 10, Runs: 1000, NoShrink: true})
	if !errors.Is(err, died) || len(result.Failures) == 0 || result.Runs > 500 || result.Next != int(result.Runs) {
		t.Errorf("got error %v, and %s", err, essence(result))
	}
}

func TestVerifyDeterminismPointsToTheFirstDifference(t *testing.T) {
	s := harness.Search{Seed: 11, Runs: 100}
	h := &harness.Harness{Impl: simulate(t, "sup"), Workers: 1, VerifyDeterminism: true}
	if result := search(t, h, s); len(result.Failures) > 0 {
		t.Fatal(essence(result))
	}
	h.Impl = tamper(h.Impl, func(playing int, trace *model.Trace) error {
		if playing == 21 {
			trace.Events[1].At++
		}
		return nil
	})
	result := search(t, h, s)
	if len(result.Failures) != 1 {
		t.Fatal(essence(result))
	}
	f := result.Failures[0]
	if f.Verdict.Rule != harness.RuleDeterminism || f.Index != 10 || f.Verdict.Event != 1 || !strings.Contains(f.Report(), "the other playing") {
		t.Error(essence(result))
	}
}
