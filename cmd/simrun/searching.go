package main

import (
	"context"
	"math"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios/harness"
)

// By default a search on a real clock is bounded by time, so that it plays as many scenarios as fit.
// With shrinking, and the runs that are under way at each deadline, it stays within a minute.
const (
	realTimeSearch = 25 * time.Second
	realTimeGrace  = 25 * time.Second
)

// searchOptions is what search and conform share: the flags and the playing.
type searchOptions struct {
	subject
	seed               seedFlag
	runs               countFlag
	duration           durationFlag
	failFast, noShrink bool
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

// plan turns the flags into a search that saves each failure as soon as it is shrunk.
// defaultRuns holds if nothing else bounds one on the simulator.
func (t *searchOptions) plan(s *session, h *harness.Harness, defaultRuns int) harness.Search {
	search := harness.Search{Seed: t.seed.orRandom(), Runs: math.MaxInt, Duration: t.duration.value, FailFast: t.failFast, NoShrink: t.noShrink}
	switch {
	case t.runs.set:
		search.Runs = t.runs.value
	case search.Duration > 0:
	case isLive(t.impl):
		search.Runs = liveRuns
	case h.Impl.Info().Scheduled:
		search.Runs = defaultRuns
	default:
		search.Duration, search.Grace = realTimeSearch, realTimeGrace
	}
	search.Found = func(f *harness.Finding) { s.saveEarly(f, &t.subject) }
	s.Seed, s.FailFast = &search.Seed, t.failFast
	return search
}

// watch shows the progress of a search until stop is called. It ends after total runs or at the limit; either may be 0.
func (s *session) watch(search *harness.Search, total int, limit time.Duration) (stop func()) {
	// Little stays alive, so the collector would run a hundred times a second. A higher GOGC would also cure that,
	// but it would multiply each buffer that a rare long run has grown. These pages are never touched.
	ballast := make([]byte, 24<<20)
	set, stopProgress := s.Progress(int64(total), limit)
	search.Progress = set
	search.Advising = func() {
		stopProgress()
		stopProgress = s.Busy("looking for a change that passes")
	}
	return func() {
		stopProgress()
		runtime.KeepAlive(ballast)
	}
}

// run runs a search of random trees, and enters its result.
func (t *searchOptions) run(ctx context.Context, s *session, h *harness.Harness, search harness.Search) {
	total := 0
	if search.Runs < math.MaxInt {
		total = (search.Runs-search.From())/max(search.Shards, 1) + len(search.Suite)*search.SuiteRuns
	}
	stop := s.watch(&search, total, search.Duration)
	result, err := h.Search(ctx, search)
	stop()
	s.take(ctx, result, err)
	t.addSeedCommands(s)
}

// addSeedCommands says how to play each generated run of the result from its seed alone.
func (t *searchOptions) addSeedCommands(s *session) {
	for _, f := range s.Failures {
		if f.Index >= 0 {
			f.Unshrunk = t.replaySeed(f.Seed)
		}
	}
	if f := s.FirstUnknown; f != nil && f.Index >= 0 {
		f.Replay = t.replaySeed(f.Seed)
	}
}
