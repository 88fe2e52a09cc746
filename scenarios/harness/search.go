package harness

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Search says which runs [Harness.Search] plays. Run i has a seed that depends only on Seed and i.
type Search struct {
	Seed uint64
	// Runs is the number of runs over all shards. With [math.MaxInt], only Duration or the context ends the search.
	Runs int
	// Earlier, if set, is the result of this search so far. The search goes on from its Next, and adds to it.
	Earlier *Result
	// Shard and Shards choose the runs whose index is Shard, modulo Shards. Zero Shards is one.
	Shard, Shards int
	// Duration, if set, is the time after which no run is begun.
	Duration time.Duration

	// Suite is played first, each scenario under SuiteRuns schedules (at least one).
	Suite     []scenarios.Scenario
	SuiteRuns int

	FailFast bool // stop at the first failure
	NoShrink bool
	// Grace, if set, is how long shrinking on a real clock may go on past Duration.
	Grace time.Duration

	// Found is called with each failure as soon as it is shrunk, while the search goes on.
	Found func(*Finding)
	// Advising is called when the search of a tree has played its runs, and looks for a change that mends a failure.
	Advising func()
	// Progress is called often, with the numbers of runs and failures so far. Neither is called concurrently with itself.
	Progress func(runs int64, failures int)
}

// From is the index of the first run that is still to be played, by any shard.
func (s *Search) From() int {
	if s.Earlier == nil {
		return 0
	}
	return s.Earlier.Next
}

// Generate returns the scenario that a search plays in the run with this seed.
func (h *Harness) Generate(seed uint64) scenarios.Scenario {
	s, _ := h.newWorker().generate(context.Background(), seed) // only a trial, which plays, can fail
	s.Plan = s.Clone()
	return s
}

// Search plays random scenarios under random schedules, goes on after a failure, and shrinks the first of each cause.
// When ctx ends it stops early, which is no error. Even with an error, the result holds what was found.
func (h *Harness) Search(ctx context.Context, search Search) (*Result, error) {
	if h.realClock() {
		shared := *h
		shared.places = make(chan struct{}, min(h.workers(), cmp.Or(h.Impl.Info().Players, math.MaxInt)))
		h = &shared
	}
	shards, suiteRuns := max(search.Shards, 1), max(search.SuiteRuns, 1)
	first := search.From() + (search.Shard-search.From()%shards+shards)%shards
	suite, generated := len(search.Suite)*suiteRuns, 0
	if first < search.Runs {
		generated = min((search.Runs-first-1)/shards+1, math.MaxInt-suite)
	}
	s := h.newSweep(suite+generated, nil)
	s.job = func(ctx context.Context, w *worker, position int) (j job, err error) {
		if position < suite {
			origin := position / suiteRuns
			seed := scheduleSeed(search.Seed, position%suiteRuns)
			return job{scenario: search.Suite[origin], seed: seed, label: label{index: position - suite, origin: origin}}, nil
		}
		j.index, j.origin = first+(position-suite)*shards, -1
		j.seed = runSeed(search.Seed, j.index)
		if j.script = h.script; j.script == nil {
			j.scenario, err = w.generate(ctx, j.seed)
		}
		return j, err
	}
	s.progress, s.least = search.Progress, max(suite, 1)
	if search.FailFast {
		// A property that one run cannot decide is no pass, and such runs are long.
		s.stopsAt = func(n *note) bool {
			return s.collector.fails(n) || h.trial != nil && n.outcome == model.Unknown && !n.late
		}
	}
	if h.trial != nil {
		s.see = func(_ job, run *Run) bool {
			if run.status() == Passed || run.status() == Waived && !run.CutShort {
				h.trial.evidence.Add(run.Trace)
			}
			return true
		}
	}

	if search.Duration > 0 {
		s.deadline = time.Now().Add(search.Duration)
	}
	shrinking, cancel := ctx, func() {}
	if !h.realClock() {
		shrinking, cancel = withGrace(ctx)
	} else if search.Duration > 0 && search.Grace > 0 {
		shrinking, cancel = context.WithDeadline(ctx, s.deadline.Add(search.Grace))
	}
	defer cancel()
	f := &finisher{sweep: s, search: &search, slots: make(chan struct{}, shrinkers)}
	s.shrink = func(failure *sample) { f.begin(shrinking, failure) }
	if s.collector.shrinksAll = shards > 1 && s.ordered; search.Earlier != nil {
		s.collector.adopt([]*Result{search.Earlier}, func(failure *sample) bool { return f.redo(shrinking, failure) })
	}

	err := (&lateRuns{sweep: s, awaitIdle: f.running.Wait}).run(ctx)
	f.running.Wait()
	result := s.collector.close()
	if h.script != nil {
		s.collector.addCountRows(result)
	} else {
		s.collector.addRows(result)
	}
	if result.Grouping = s.collector.census; search.Earlier != nil {
		result.addTotals(search.Earlier)
	}
	for _, failure := range result.Failures {
		failure.Origin = search.origin(failure)
	}
	if unknown := result.FirstUnknown; unknown != nil && unknown.Index < 0 {
		unknown.Origin = fmt.Sprintf("In the built-in scenario %s.", unknown.Scenario.Name)
	}
	result.Next = search.Runs
	if played := max(s.done-suite, 0); played < generated {
		result.Next = first + played*shards
	}
	return result, cmp.Or(err, f.err)
}

// origin says where a failure was found.
func (s *Search) origin(f *Finding) string {
	text := "Found in run " + spelling.Number(f.Index)
	if each := max(s.SuiteRuns, 1); f.Index < 0 {
		text = "Found in the built-in scenario " + s.Suite[(len(s.Suite)*each+f.Index)/each].Name
	}
	if f.Count > 1 {
		text += " and " + spelling.Number(f.Count-1) + " more"
	}
	if f.shrunk && f.simulation != nil {
		text += fmt.Sprintf(", and shrunk. Faults and actions: %d. Switches: %d", f.script().Disturbances(), f.switches())
	} else if f.shrunk {
		children, steps := f.Size()
		text += fmt.Sprintf(", and shrunk to %s and %s", spelling.Count(children, "child"), spelling.Count(steps, "step"))
	}
	return text + "."
}

// shrinkers is how many failures are shrunk at once, so that the first are done early.
const shrinkers = 3

// finisher shrinks a search's failures, and announces those that have a new cause.
type finisher struct {
	*sweep
	search  *Search
	slots   chan struct{}
	running sync.WaitGroup
	err     error
}

// begin is called with the sweep's lock held. With a scheduler it shrinks at once, so that which runs are one
// finding depends on the seed alone. Otherwise the search goes on meanwhile.
func (f *finisher) begin(ctx context.Context, failure *sample) {
	run := failure.Finding.Run
	switch {
	case f.search.NoShrink:
		f.finish(ctx, failure, run, nil)
	case f.ordered || f.h.workers() == 1:
		shrunk, err := f.h.Shrink(ctx, run)
		f.finish(ctx, failure, shrunk, err)
	default:
		f.running.Go(func() {
			f.slots <- struct{}{}
			shrunk, err := f.h.Shrink(ctx, run)
			<-f.slots
			f.mu.Lock()
			defer f.mu.Unlock()
			f.finish(ctx, failure, shrunk, err)
		})
	}
}

// redo plays a run of an interrupted search again, and begins with it anew.
func (f *finisher) redo(ctx context.Context, failure *sample) bool {
	if !f.ordered {
		return false
	}
	run, err := f.h.seeking(failure.Rule, failure.Found.Symptom).Play(ctx, f.h.Generate(failure.Seed), failure.Seed)
	if err != nil || run.Verdict.Rule != failure.Rule {
		return false
	}
	failure.Finding = &Finding{Run: run, Index: failure.Index, Count: 1}
	f.begin(ctx, failure)
	return true
}

func (f *finisher) finish(ctx context.Context, failure *sample, shrunk *Run, err error) {
	f.err = cmp.Or(f.err, err)
	failure.setShrunk(shrunk, ctx.Err() == nil && err == nil)
	if f.collector.settle(failure) && f.search.Found != nil {
		f.search.Found(failure.Finding)
	}
	for _, next := range failure.waiting {
		if f.collector.admit(next) {
			f.begin(ctx, next)
		} else if next.joined != nil {
			next.Finding = nil // it is never shrunk
		}
	}
}
