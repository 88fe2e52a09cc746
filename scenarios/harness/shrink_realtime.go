package harness

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/simpler"
)

// The budget of shrinking on a real clock. A wave is as many candidates as are played at once.
const (
	realTimeWaves  = 16
	realTimeTries  = 120 // at least, however few are played at once
	realTimeMargin = time.Second
)

// shrinkOnRealClock plays many candidates at once, because each takes real time but little CPU.
// A round plays single edits, and then ever longer combinations of those that kept the failure.
func (s *shrinker) shrinkOnRealClock(ctx context.Context) {
	original, width := s.best, s.h.workers()
	s.tries = max(realTimeWaves*width, realTimeTries)
	for before := (*Run)(nil); before != s.best && !s.exhausted(ctx); {
		before = s.best
		s.shrinkRound(ctx, width)
	}
	s.measure(ctx)
	if s.best.Verdict.Outcome != model.Violates {
		s.best = original
	}
}

func (s *shrinker) shrinkRound(ctx context.Context, width int) {
	edits := s.edits()
	var candidates [][]int
	for i := range edits.Len() {
		if s.worthTrying(edits.Apply(i)) {
			candidates = append(candidates, []int{i})
		}
	}
	var good []int
	for wave := range slices.Chunk(candidates, width) {
		for i, failed := range s.playWave(ctx, edits, wave) {
			if failed {
				good = append(good, wave[i][0])
			}
		}
		if len(good) > 0 || s.exhausted(ctx) {
			break
		}
	}
	if len(good) > 1 && !s.exhausted(ctx) {
		combined := s.combinations(edits, good)
		s.playWave(ctx, edits, combined[:min(len(combined), width)])
	}
}

// combinations lists sets of good edits, the boldest first: all of them, all but one, and each prefix.
func (s *shrinker) combinations(edits *simpler.Edits, good []int) [][]int {
	var sets [][]int
	var plans []faults.Plan
	add := func(set []int) {
		plan := edits.Apply(set...)
		if s.worthTrying(plan) && !slices.ContainsFunc(plans, func(p faults.Plan) bool { return simpler.Same(p, plan) }) {
			sets, plans = append(sets, set), append(plans, plan)
		}
	}
	add(good)
	for n := len(good) - 1; n > 1; n-- {
		add(good[:n])
	}
	for i := range good {
		add(slices.Delete(slices.Clone(good), i, i+1))
	}
	return sets
}

// playWave plays sets of edits at once, says which kept the failure, and makes the simplest of those the best.
func (s *shrinker) playWave(ctx context.Context, edits *simpler.Edits, sets [][]int) []bool {
	s.tries -= max(len(sets), s.h.workers())
	// A wave lasts as long as its slowest run, and one that is much slower than the failure is no gain.
	events := s.best.Trace.Events
	limit := events[len(events)-1].At*5/4 + s.w.info.Dialect.Slack + realTimeMargin
	rule, symptom, late := s.best.Verdict.Rule, s.best.Verdict.Symptom, s.best.late
	runs := make([]*Run, len(sets))
	s.err = s.h.together(ctx, len(sets), func(ctx context.Context, w *worker, i int) error {
		w.timeout = limit
		run, err := w.playSeed(ctx, s.scenario(edits.Apply(sets[i]...)), s.best.Seed)
		if errors.Is(err, errTooSlow) {
			return nil
		}
		if err == nil && run.Verdict.Symptom == symptom && (run.breaks(rule) || late && run.Verdict.Late && run.Verdict.Rule == rule) {
			runs[i] = s.h.keep(run)
			runs[i].late = run.Verdict.Late
		}
		return err
	})
	failed := make([]bool, len(sets))
	for i, run := range runs {
		if failed[i] = run != nil; failed[i] && simpler.Compare(run.Scenario.Plan, s.best.Scenario.Plan) < 0 {
			s.best = run
		}
	}
	return failed
}

// measure finds how often the best failure repeats. That also settles one that rests on lateness.
func (s *shrinker) measure(ctx context.Context) {
	if s.err != nil || ctx.Err() != nil {
		return
	}
	rule := s.best.Verdict.Rule
	again, err := s.h.repeat(ctx, s.best.Scenario, s.best.Seed, rule)
	switch s.err = err; {
	case err != nil:
	case again.breaks(rule):
		s.best = again
	case s.best.breaks(rule):
		rare := *s.best
		rare.Played, rare.Failed = again.Played+1, 1
		s.best = &rare
	}
}
