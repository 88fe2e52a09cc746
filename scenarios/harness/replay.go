package harness

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
	"github.com/supsim/supsim/sim"
)

const (
	replaySchedules = 2000      // how many are searched when a saved one no longer fits
	replayEvents    = 5_000_000 // or fewer, for a long scenario
	repeatPlayings  = 5         // how often a failure without a schedule is played, to see how well it repeats
)

// Replay plays a saved failure again. It is exact if the saved schedule gave the saved trace, event for event.
//
// If it did not, because the implementation has changed, other schedules are searched. The run is then a failure
// of the saved rule if there is one, or else any failure, a run with no verdict, or a conforming one; its Played
// counts the schedules. Without a scheduler no replay is exact, and the scenario is played several times.
func (h *Harness) Replay(ctx context.Context, saved scenarios.Scenario) (run *Run, exact bool, err error) {
	failure := saved.Failure
	if failure == nil {
		return nil, false, errors.New("the scenario is no saved failure: it has no `failure` key")
	}
	saved.Failure = nil
	replayer := h.seeking(failure.Rule, "")
	replayer.VerifyDeterminism = failure.Rule == RuleDeterminism
	switch err = h.mustPlay(saved); {
	case err != nil:
	case !h.Impl.Info().Scheduled:
		run, err = replayer.repeat(ctx, saved, failure.Seed, failure.Rule)
	case replayer.VerifyDeterminism:
		run, err = replayer.Play(ctx, saved, failure.Seed)
	default:
		run, exact, err = replayer.replaySchedule(ctx, saved, failure)
	}
	if err == nil && run.Verdict.Outcome == model.Conforms && !canJudge(saved, failure.Rule) {
		run.Verdict, run.Summary = verdictOfTest(run, failure.Rule, exact), propertySummary
	}
	if err == nil && run.Verdict.Outcome == model.Conforms && run.live {
		if why := h.untriedOf(saved, failure); why != "" {
			run.Verdict = model.Verdict{Outcome: model.Unknown, Why: "not tried: " + why}
		}
	}
	return run, exact, err
}

func (h *Harness) replaySchedule(ctx context.Context, saved scenarios.Scenario, failure *scenarios.Failure) (best *Run, exact bool, err error) {
	schedule := sim.NewReplay(failure.Schedule)
	s := h.newSweep(replaySchedules, func(position int) job {
		if position == 0 {
			return job{scenario: saved, seed: failure.Seed, choices: schedule}
		}
		return job{scenario: saved, seed: scheduleSeed(failure.Seed, position-1)}
	})
	s.workers = 1
	events := 0
	s.see = func(j job, run *Run) bool {
		if best == nil || run.likeness(failure.Rule) > best.likeness(failure.Rule) {
			best = h.keep(run)
		}
		if exact = j.position == 0 && schedule.Fits() && digest.Sum(run.Digest()).String() == failure.Digest; !exact {
			best.Played = j.position + 1
		}
		events += len(run.Trace.Events)
		return !exact && events < replayEvents && !best.breaks(failure.Rule)
	}
	err = s.run(ctx)
	return best, exact, cmp.Or(err, ctx.Err())
}

// canJudge reports whether a scenario holds all that it takes to ask a rule.
func canJudge(s scenarios.Scenario, rule string) bool {
	return rule == "" || IsRule(rule) || slices.ContainsFunc(s.Properties, func(p scenarios.Property) bool { return p.String() == rule })
}

// verdictOfTest judges a property that only a Go test has. That is a function of the trace, so it fails the same one again.
func verdictOfTest(run *Run, rule string, exact bool) model.Verdict {
	if !exact {
		return model.Verdict{Outcome: model.Unknown, Why: "the trace has changed, and only the Go test that saved it can check: " + rule}
	}
	return model.Verdict{
		Outcome: model.Violates, Rule: rule, Event: len(run.Trace.Events) - 1,
		Why: "a Go test found the property false in this very trace; run that test to see where",
	}
}

// repeat plays a scenario several times without a schedule, and returns the run that is most like a failure of rule.
func (h *Harness) repeat(ctx context.Context, scenario scenarios.Scenario, seed uint64, rule string) (best *Run, err error) {
	var mu sync.Mutex
	broke := map[string]int{}
	playings := repeatPlayings
	if h.live() != nil {
		playings = livePlayings
	}
	s := h.newSweep(playings, func(int) job { return job{scenario: scenario, seed: seed} })
	s.see = func(_ job, run *Run) bool {
		mu.Lock()
		defer mu.Unlock()
		if broke[run.Verdict.Rule]++; best == nil || run.likeness(rule) > best.likeness(rule) {
			best = h.keep(run)
		}
		return true
	}
	if err = s.run(ctx); err == nil && ctx.Err() == nil && best.Verdict.Late {
		w := h.newWorker()
		defer w.close()
		best, err = w.decide(ctx, best)
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	// The run that was decided is one of the playings too.
	best.Played += playings - min(best.Played, 1)
	if best.Failed -= min(best.Failed, 1); best.Verdict.Outcome == model.Violates {
		best.Failed += broke[best.Verdict.Rule]
	}
	return best, nil
}

func (r *Run) breaks(rule string) bool {
	return r.Verdict.Outcome == model.Violates && r.Verdict.Rule == rule && !r.isAccepted()
}

// likeness ranks runs by how near they come to a failure of rule.
func (r *Run) likeness(rule string) int {
	switch {
	case r.breaks(rule):
		return 4
	case r.Verdict.Outcome == model.Violates:
		return 3
	case r.Verdict.Late && r.Verdict.Rule == rule:
		return 2
	case r.Verdict.Outcome == model.Unknown:
		return 1
	}
	return 0
}
