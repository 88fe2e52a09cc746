package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/scenarios/harness"
)

// By default a search on a real clock is bounded by time, so that it plays as many scenarios as fit.
// With shrinking, and the runs that are under way at each deadline, it stays within a minute.
const (
	realTimeSearch = 25 * time.Second
	realTimeGrace  = 25 * time.Second
)

const ballast = 24 << 20

// fullReports is how many findings are printed in full.
const fullReports = 6

// searchOptions is what search and conform share: the flags, the playing, and the report of the failures.
type searchOptions struct {
	subject
	seed               seedFlag
	runs               countFlag
	duration           durationFlag
	failFast, noShrink bool
	reports            map[string]string // of the failures, by rule
}

func (t *searchOptions) flags(cmd *cobra.Command, s *session, runsUsage string) {
	flags := cmd.Flags()
	flags.Var(&t.seed, "seed", "the seed of the whole search, in decimal or hex (default: a random one)")
	flags.Var(&t.runs, "runs", runsUsage)
	flags.Var(&t.duration, "duration", "begin no run after this time, such as 10m")
	flags.BoolVar(&t.failFast, "fail-fast", false, "stop at the first failure")
	flags.BoolVar(&t.noShrink, "no-shrink", false, "save failures as they were found")
	t.implFlag(cmd)
	t.workersFlag(cmd)
	t.scheduleFlags(cmd)
	t.withoutFlag(cmd)
	t.judgeFlags(cmd)
	s.outFlag(cmd)
	s.reportFlags(cmd)
}

// plan turns the flags into a search. defaultRuns holds if nothing else bounds one on the simulator.
func (t *searchOptions) plan(h *harness.Harness, defaultRuns int) harness.Search {
	search := harness.Search{Seed: t.seed.orRandom(), Runs: math.MaxInt, Duration: t.duration.value, FailFast: t.failFast, NoShrink: t.noShrink}
	switch {
	case t.runs.set:
		search.Runs = t.runs.value
	case search.Duration > 0:
	case h.Impl.Info().Scheduled:
		search.Runs = defaultRuns
	default:
		search.Duration, search.Grace = realTimeSearch, realTimeGrace
	}
	return search
}

// extent spells how long a search is.
func extent(search harness.Search) string {
	switch {
	case search.Runs == math.MaxInt:
		return "for " + search.Duration.Round(time.Millisecond).String()
	case search.Duration > 0:
		return terminal.Count(search.Runs, "run") + " or " + search.Duration.Round(time.Millisecond).String()
	}
	return terminal.Count(search.Runs, "run")
}

// searcher runs a search, and may change what it has played.
type searcher func(context.Context, *harness.Search) (*harness.Result, error)

func searchWith(h *harness.Harness) searcher {
	return func(ctx context.Context, search *harness.Search) (*harness.Result, error) {
		return h.Search(ctx, *search)
	}
}

// play runs the search. It saves each failure as soon as it is shrunk, and reports them all at the end.
func (t *searchOptions) play(ctx context.Context, s *session, h *harness.Harness, search harness.Search, run searcher) *harness.Result {
	// Little stays alive, so the collector would run a hundred times a second. A higher GOGC would also cure that,
	// but it would multiply each buffer that a rare long run has grown. These pages are never touched.
	defer runtime.KeepAlive(make([]byte, ballast))
	var total int64
	if search.Runs < math.MaxInt {
		total = int64((search.Runs-search.From)/max(search.Shards, 1) + len(search.Suite)*search.SuiteRuns)
	}
	saved := map[*harness.Run]finding{}
	duration := search.Duration
	if s.learn != "" {
		total, duration = 0, 0 // nobody knows how often the search will be repeated
	}
	progress := terminal.StartProgress(s.stderr, total, duration)
	search.Progress = progress.Set
	search.Found = func(run *harness.Run) { saved[run] = s.save(run, &t.subject) }
	result, err := run(ctx, &search)
	progress.Stop()

	s.summary.Seed = &search.Seed
	s.stopped(ctx, err)
	s.count(result, t.waive)
	s.cover(h, result)
	s.endedEarly = s.summary.Error != "" || t.failFast && len(result.Failures) > 0
	t.reports = map[string]string{}
	if len(result.Failures) > 0 || result.FirstUnknown != nil {
		s.text().Line("")
	}
	for i, failure := range result.Failures {
		f := t.describe(saved[failure.Run], failure, search)
		f.brief = i >= fullReports && f.file != ""
		for rule := range failure.Rules() {
			t.reports[rule] += f.report()
		}
		s.fail(f)
		s.show(f)
	}
	if run := result.FirstUnknown; run != nil {
		f := finding{Run: run, title: "no verdict", replay: t.replaySeed(run.Seed)}
		if run.Scenario.Name != "" {
			f.origin, f.replay = fmt.Sprintf("In the built-in scenario %s.", run.Scenario.Name), ""
		}
		// Lateness under a rule that is known to be broken is not looked into, and needs no report of its own.
		if f.brief = t.reports[f.Verdict.Rule] != ""; !f.brief {
			s.show(f)
		}
		s.leaveUnknown(f)
	}
	return result
}

func (t *searchOptions) describe(f finding, failure *harness.Failure, search harness.Search) finding {
	f.of(failure)
	if failure.Index < 0 {
		scenario := search.Suite[(len(search.Suite)*search.SuiteRuns+failure.Index)/search.SuiteRuns]
		f.origin = "Found in the built-in scenario " + scenario.Name
	} else {
		f.origin, f.unshrunk = "Found in run "+terminal.Number(failure.Index), t.replaySeed(f.Seed)
	}
	if failure.Count > 1 {
		f.origin += " and " + terminal.Number(failure.Count-1) + " more"
	}
	if failure.Shrunk {
		children, steps := f.Size()
		f.origin += fmt.Sprintf(", and shrunk to %s and %s", terminal.Count(children, "child"), terminal.Count(steps, "step"))
	}
	f.origin += "."
	return f
}
