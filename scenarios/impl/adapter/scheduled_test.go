package adapter

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

const exitAtTheTimeout = "tree: {id: root, children: [{id: a, shutdown: 1s, on_shutdown: [{after: 1s}]}]}"

// checkScheduled holds for every adapter that takes a seed or a schedule.
func checkScheduled(t *testing.T, i impl.Implementation) {
	h := &harness.Harness{Impl: i, Waived: slices.Concat(otpBreaks, elixirBreaks, elixirRaces)}
	t.Run("has exact time", func(t *testing.T) {
		trace := play(t, i, `
tree: {id: root, children: [{id: a, shutdown: 1000h, on_shutdown: [hang]}]}
steps: [{do: wait, for: 80000h}]`)
		if end := trace.Events[len(trace.Events)-1]; end.At != 81000*time.Hour || model.Check(trace).Outcome != model.Conforms {
			t.Error(listing(trace))
		}
	})
	t.Run("gives both ends of a race, and replays each", func(t *testing.T) {
		s, outlines := parse(t, exitAtTheTimeout), map[string]bool{}
		for seed := range uint64(16) {
			run, err := h.Play(t.Context(), s, seed)
			if err != nil {
				t.Fatal(err)
			}
			outlines[strings.Join(scenarios.Outline(run.Trace), "\n")] = true
			replay := sim.NewReplay(run.Schedule)
			again, err := i.NewPlayer().Play(t.Context(), s.Plan, replay)
			if err != nil || !replay.Fits() || listing(again) != listing(run.Trace) {
				t.Fatalf("seed %d does not replay from %v: %v", seed, run.Schedule, err)
			}
		}
		if len(outlines) != 2 {
			t.Errorf("got %v", outlines)
		}
	})
	t.Run("knows a schedule that does not fit", func(t *testing.T) {
		replay := sim.NewReplay([]int{99})
		if _, err := i.NewPlayer().Play(t.Context(), parse(t, exitAtTheTimeout).Plan, replay); err != nil || replay.Fits() {
			t.Errorf("fits: %t, %v", replay.Fits(), err)
		}
	})
	t.Run("has one digest on any number of workers", func(t *testing.T) {
		var digests []string
		for _, workers := range []int{1, 7} {
			h := *h
			h.Workers = workers
			result, err := h.Search(t.Context(), harness.Search{Seed: 1, Runs: 40, NoShrink: true})
			if err != nil || len(result.Failures) > 0 {
				t.Fatalf("%+v, %v", result, err)
			}
			digests = append(digests, result.Digest.String())
		}
		if digests[0] != digests[1] {
			t.Errorf("got %x", digests)
		}
	})
	t.Run("bounds the starts of steps that race", func(t *testing.T) {
		long(t)
		trace := play(t, i, `
max_starts: 5000
tree: {id: root, intensity: 1000000, children: [{id: a, on_start: [ok, error]}]}
steps:`+strings.Repeat("\n  - {do: exit, child: root/a, reason: boom, settle: false}", 100)+"\n  - {do: wait, for: 1s}")
		if ending(trace) != model.CutOff || len(trace.Events) > 3*racingStarts {
			t.Errorf("%v after %d events", ending(trace), len(trace.Events))
		}
	})
	t.Run("cannot be explored", func(t *testing.T) {
		if _, err := h.Explore(t.Context(), parse(t, exitAtTheTimeout), 10); err == nil || !strings.Contains(err.Error(), "play --runs") {
			t.Errorf("got %v", err)
		}
	})
}

// checkReleasedFailures replays what a release has saved. Their schedules count the operations of one release of OTP.
func checkReleasedFailures(t *testing.T, otp impl.Implementation) {
	if !strings.HasPrefix(otp.Info().Version, "OTP 25.2.3") {
		t.Skip("they were saved with OTP 25.2.3, and this is " + otp.Info().Version)
	}
	all, err := scenarios.Load("testdata/released")
	if err != nil || len(all) == 0 {
		t.Fatalf("found %d: %v", len(all), err)
	}
	for _, saved := range all {
		run, exact, err := (&harness.Harness{Impl: otp}).Replay(t.Context(), saved)
		if err != nil {
			t.Fatal(err)
		}
		if !exact || run.Verdict.Rule != saved.Failure.Rule {
			t.Errorf("%s: exact: %t\n%s", saved.Name, exact, run.Report())
		}
	}
}

func long(t *testing.T) {
	t.Helper()
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1 to run it")
	}
}

func TestLongSimulatedBeamGivesEveryRecording(t *testing.T) {
	long(t)
	need(t, "erl")
	h := &harness.Harness{Impl: opened(t)(Open(t.Context(), "sim:erlang"))}
	all := recordings(t)
	result, err := h.PlayAll(t.Context(), all, 1, 20)
	if err != nil || result.Runs != int64(20*len(all)) {
		t.Fatalf("%+v, %v", result, err)
	}
	for _, run := range result.Cases {
		if run.Verdict.Outcome != model.Conforms {
			t.Errorf("%s\n%s", run.Scenario.Name, run.Report())
		}
	}
	need(t, "elixir")
	elixir := opened(t)(Open(t.Context(), "sim:elixir"))
	checkAdapter(t, elixir, 120)
	checkScheduled(t, elixir)
	t.Run("has the listed faults", func(t *testing.T) {
		checkFindings(t, elixir, "Elixir", "1.14", slices.Concat(elixirBreaks, elixirRaces))
	})
}

// A large map is ordered by the hashes of its keys, so real pids would give each playing its own order.
func TestLongALargePoolPlaysAlikeInEveryVM(t *testing.T) {
	long(t)
	need(t, "erl")
	text := "tree: {id: root, strategy: simple_one_for_one, children: [{id: t}]}\nsteps:\n"
	for n := range 100 {
		text += "  - {do: start_child, sup: root, id: " + strings.Repeat("p", n+1) + "}\n"
	}
	first, second := opened(t)(Open(t.Context(), "sim:erlang")), opened(t)(Open(t.Context(), "sim:erlang"))
	play(t, second, exitAtTheTimeout)
	if listing(play(t, first, text)) != listing(play(t, second, text)) {
		t.Error("the traces differ")
	}
}

// virtualShell is an adapter that reports the root's start, and then the given line.
func virtualShell(hello, line string) string {
	return `echo '{"protocol":1,"clock":"virtual"` + hello + `}'; read start; echo '{"at":0,"event":"starting","proc":1,"node":1}'; echo '` + line +
		`'; while read line; do case $line in *'"end"'*) echo '{"at":9,"event":"ended"}';; esac; done`
}

func TestWhatAVirtualAdapterMaySay(t *testing.T) {
	need(t, "sh")
	plan := parse(t, "tree: {id: root}").Plan
	for line, want := range map[string]string{
		`{"event":"chose","choices":[-1]}`: `"choices" must be`,
		`{"event":"chose"}`:                `"choices" must be`,
		`{"event":"idle"}`:                 `needs "run", "at" and "event"`,
		``:                                 "left a probe unanswered",
	} {
		i := opened(t)(Exec(t.Context(), virtualShell(`,"scheduled":true`, line)))
		if line == "" {
			i.(implementation).first.limits.virtual = 100 * time.Millisecond
		}
		_, err := i.NewPlayer().Play(t.Context(), plan, nil)
		wantFailure(t, err, want)
	}
	trace := play(t, opened(t)(Exec(t.Context(), virtualShell("", `{"at":7,"event":"gave_up"}`))), "tree: {id: root}")
	if end := trace.Events[len(trace.Events)-1]; end.Ending != model.CutOff || end.At != 7*time.Millisecond {
		t.Error(listing(trace))
	}
}
