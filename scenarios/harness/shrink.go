package harness

import (
	"cmp"
	"context"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/simpler"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// The budgets of shrinking, in playings. A large scenario, a long trace or one that is hard to judge counts as several.
const (
	scheduledTries   = 30_000
	scheduleTries    = 2_000 // for the schedule, after the scenario
	unscheduledTries = 3_000 // on a virtual clock with no schedule
	partsPerTry      = 200   // children and steps of a candidate
	eventsPerTry     = 500
	checksPerTry     = 500   // steps of the checker
	undecidedTries   = 200   // for a run on which the checker used up its budget
	checkerBudget    = 5_000 // so that shrinking does not lead into races that are slow to judge
	largePlan        = 40    // children and steps
)

// Shrink returns a smaller run that breaks the same rule in the same way. It shrinks the tree, the steps, the scripts,
// the durations and then the schedule. It is bounded by a count of tries, so on a scheduled implementation
// one failure always gives one result. A run that cannot be shrunk, such as a missed Expect, is returned as it is.
//
// When ctx ends, or with an error, it returns the smallest failure so far.
func (h *Harness) Shrink(ctx context.Context, failed *Run) (*Run, error) {
	rule := failed.Verdict.Rule
	if ctx.Err() != nil || failed.Verdict.Outcome != model.Violates || rule == RuleExpect || rule == RuleDeterminism {
		return failed, nil
	}
	if h.Tree == nil && len(failed.Scenario.Properties) > 0 {
		ofTree := *h
		ofTree.Tree, h = failed.Scenario.Tree, &ofTree
	}
	h = h.seeking(rule, failed.Verdict.Symptom)
	s := &shrinker{h: h, w: h.newWorker(), best: failed, replay: sim.NewReplay(nil)}
	defer s.w.close()
	s.w.checker.Budget = checkerBudget
	if failed.simulation != nil {
		s.shrinkScript(ctx)
		return s.best, cmp.Or(s.err, h.confirm(ctx, s.best))
	}
	s.cutShorter(ctx)
	switch {
	case failed.live:
		s.shrinkLive(ctx)
	case h.realClock():
		s.shrinkOnRealClock(ctx)
	case s.w.info.Scheduled:
		s.shrinkPlan(ctx, scheduledTries)
		if s.shrinkSchedule(ctx); s.best != failed && s.err == nil {
			s.judgeFully(ctx)
		}
		s.err = cmp.Or(s.err, h.confirm(ctx, s.best))
	default:
		s.shrinkPlan(ctx, unscheduledTries)
		s.measure(ctx)
	}
	s.dropLimit()
	if ctx.Err() != nil {
		return s.best, nil
	}
	return s.best, s.err
}

type shrinker struct {
	h         *Harness
	w         *worker
	replay    *sim.Replay
	best      *Run
	tries     int   // how many are left
	checked   int   // the checker's steps that have been charged
	spinSteps int64 // for the scripts that are tried
	drawn     int   // how many random schedules a simulation has had
	err       error
}

func (s *shrinker) exhausted(ctx context.Context) bool {
	return s.tries <= 0 || s.err != nil || ctx.Err() != nil
}

// shrinkPlan takes every edit that keeps the failure. When none is left it tries harder: with more schedules,
// and then with two edits at once, as when a restart fewer needs a lower intensity.
func (s *shrinker) shrinkPlan(ctx context.Context, tries int) {
	s.tries = tries
	for !s.exhausted(ctx) {
		if s.size() > largePlan {
			// A failure that needs a large plan seldom needs a race too, and each of its runs is expensive.
			if s.takeEdits(ctx, 0) {
				continue
			}
			if schedules := s.schedulesNeeded(ctx); schedules > 2 && s.takeEdits(ctx, schedules) {
				continue
			}
			break
		}
		if s.takeEdits(ctx, 4) {
			continue
		}
		schedules := s.schedulesNeeded(ctx)
		if !s.takeEdits(ctx, 4*schedules) && !s.takePair(ctx, schedules) {
			break
		}
	}
}

// judgeFully plays the best run again with the checker's whole budget, so that it names the rule that its replay will.
func (s *shrinker) judgeFully(ctx context.Context) {
	s.w.checker.Budget = 0
	s.replay.Reset(s.best.Schedule)
	run, err := s.w.playJob(ctx, job{scenario: s.best.Scenario, seed: s.best.Seed, choices: s.replay})
	if s.err = err; err == nil && run.status() == Failed && run.Verdict.Symptom == s.best.Verdict.Symptom {
		s.accept(run)
	}
}

// cutShorter lowers the limit on starts of a busy loop, so that each further try is cheap.
func (s *shrinker) cutShorter(ctx context.Context) {
	const longTrace = 50_000
	if plan := s.best.Scenario.Plan; s.best.Ending() == model.CutOff && len(s.best.Trace.Events) > longTrace {
		plan.MaxStarts = 1000 + 2*s.size()
		s.trySchedule(ctx, s.scenario(plan), nil)
	}
}

// dropLimit takes out a limit on starts that no implementation should meet, as it would only clutter the scenario.
func (s *shrinker) dropLimit() {
	plan := s.best.Scenario.Plan
	if s.best.Ending() != model.CutOff && plan.MaxStarts != 0 && plan.MaxStarts < faults.DefaultMaxStarts && !simpler.Endless(plan) {
		plain := *s.best
		plain.Scenario.MaxStarts = 0
		s.best = &plain
	}
}

// scenario gives a candidate the properties of the failure.
func (s *shrinker) scenario(plan faults.Plan) scenarios.Scenario {
	return scenarios.Scenario{Plan: plan, Properties: s.best.Scenario.Properties}
}

func (s *shrinker) edits() *simpler.Edits {
	return simpler.Of(s.best.Scenario.Plan, s.h.Tree != nil)
}

// worthTrying reports whether a plan is simpler than the best, and one that the implementation can be held to.
func (s *shrinker) worthTrying(plan faults.Plan) bool {
	return simpler.Compare(plan, s.best.Scenario.Plan) < 0 &&
		scenarios.Validate(plan) == nil && len(plan.Unsupported(s.w.info.Dialect)) == 0
}

func (s *shrinker) size() int {
	children, steps := s.best.Size()
	return children + steps
}

func (s *shrinker) takeEdits(ctx context.Context, schedules int) bool {
	edits := s.edits()
	var taken []int
	// Every candidate is built from the plan as it was, so begin anew once that is much larger than the best.
	size := s.size()
	for i := 0; i < edits.Len() && !s.exhausted(ctx) && s.size()+partsPerTry > size*2/3; i++ {
		s.tries -= (1 + len(taken)) * (size / partsPerTry)
		if plan := edits.Apply(append(taken, i)...); s.worthTrying(plan) && s.try(ctx, plan, schedules) {
			taken = append(taken, i)
		}
	}
	return len(taken) > 0
}

func (s *shrinker) takePair(ctx context.Context, schedules int) bool {
	edits := s.edits()
	for cut := range edits.Cuts() {
		for other := cut + 1; other < edits.Len() && !s.exhausted(ctx); other++ {
			s.tries -= 1 + s.size()/partsPerTry // a pair that is not worth playing still costs time
			if plan := edits.Apply(cut, other); s.worthTrying(plan) && s.try(ctx, plan, schedules) {
				return true
			}
		}
	}
	return false
}

// schedulesNeeded estimates how many random schedules it takes to see the best failure again.
func (s *shrinker) schedulesNeeded(ctx context.Context) int {
	const sample = 24
	failed := 0
	for i := range sample {
		if s.breaks(s.w.playSeed(ctx, s.best.Scenario, runSeed(s.best.Seed, i))) {
			failed++
		}
	}
	return min(2*sample/max(failed, 1), 32)
}

// try makes a plan the best if it breaks the rule under the best schedule, the plainest, or one of so many random ones.
// An edit shifts the choices of a schedule, so a race seldom survives under its old one.
func (s *shrinker) try(ctx context.Context, plan faults.Plan, schedules int) bool {
	scenario := s.scenario(plan)
	if s.trySchedule(ctx, scenario, s.best.Schedule) || len(s.best.Schedule) > 0 && s.trySchedule(ctx, scenario, nil) {
		return true
	}
	for ; schedules > 0 && !s.exhausted(ctx); schedules-- {
		if run, err := s.w.playSeed(ctx, scenario, runSeed(s.best.Seed, s.tries)); s.breaks(run, err) {
			s.accept(run)
			return true
		}
	}
	return false
}

func (s *shrinker) trySchedule(ctx context.Context, scenario scenarios.Scenario, schedule []int) bool {
	if s.best.simulation != nil {
		return s.follow(ctx, s.best.script(), schedule, false)
	}
	s.replay.Reset(schedule)
	run, err := s.w.playJob(ctx, job{scenario: scenario, seed: s.best.Seed, choices: s.replay})
	if !s.breaks(run, err) {
		return false
	}
	s.accept(run)
	return true
}

// breaks charges a run to the budget, and reports whether it broke the rule.
func (s *shrinker) breaks(run *Run, err error) bool {
	if err != nil {
		s.err = err
		return false
	}
	s.tries -= 1 + len(run.Trace.Events)/eventsPerTry + max(s.w.checker.Steps()-s.checked, 0)/checksPerTry
	s.checked = s.w.checker.Steps()
	if run.simulation != nil {
		s.tries -= run.simulation.Steps / stepsPerTry
	}
	if run.Verdict.Rule == inspection.RuleRace {
		s.tries -= raceTries
	}
	if run.Verdict.Outcome == model.Unknown && !run.Verdict.Late {
		s.tries -= undecidedTries
	}
	return run.breaks(s.best.Verdict.Rule) && run.Verdict.Symptom == s.best.Verdict.Symptom
}

func (s *shrinker) accept(run *Run) {
	run.Seed = s.best.Seed
	s.best = s.h.keep(run)
}

// shrinkSchedule cuts the schedule short, takes choices out, and turns those that are left into the default.
func (s *shrinker) shrinkSchedule(ctx context.Context) {
	s.tries = scheduleTries
	scenario := s.scenario(s.best.Scenario.Plan)
	try := func(schedule []int) bool {
		return !s.exhausted(ctx) && !slices.Equal(schedule, s.best.Schedule) && s.trySchedule(ctx, scenario, schedule)
	}
	for n := 0; n < len(s.best.Schedule) && !try(s.best.Schedule[:n]); {
		n += 1 + n/8
	}
	for size := len(s.best.Schedule) / 2; size > 0; size /= 2 {
		for at := 0; at+size <= len(s.best.Schedule); {
			if try(slices.Delete(slices.Clone(s.best.Schedule), at, at+size)) {
				continue
			}
			plain := slices.Clone(s.best.Schedule)
			clear(plain[at : at+size])
			try(plain)
			at += size
		}
	}
}
