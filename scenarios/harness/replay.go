package harness

import (
	"cmp"
	"context"
	"errors"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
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
	if !h.Impl.Info().Scheduled {
		run, err = h.repeat(ctx, saved, failure.Seed, failure.Rule)
		return run, false, err
	}
	if failure.Rule == RuleDeterminism {
		twice := *h
		twice.VerifyDeterminism = true
		run, err = twice.Play(ctx, saved, failure.Seed)
		return run, false, err
	}

	w := h.newWorker()
	defer w.close()
	schedule := sim.NewReplay(failure.Schedule)
	if run, err = w.playRecorded(ctx, saved, failure.Seed, schedule); err != nil {
		return nil, false, err
	}
	best := h.keep(run)
	if schedule.Fits() && best.digest() == failure.Digest {
		return best, true, nil
	}
	played := 1
	for events := 0; played < replaySchedules && events < replayEvents && !best.breaks(failure.Rule); played++ {
		run, err = w.playSeed(ctx, saved, scheduleSeed(failure.Seed, played-1))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, false, err
		}
		if events += len(run.Trace.Events); run.likeness(failure.Rule) > best.likeness(failure.Rule) {
			best = h.keep(run)
		}
	}
	best.Played = played
	return best, false, nil
}

// repeat plays a scenario several times without a schedule, and returns the run that is most like a failure of rule.
func (h *Harness) repeat(ctx context.Context, s scenarios.Scenario, seed uint64, rule string) (*Run, error) {
	runs := make([]*Run, repeatPlayings)
	err := h.each(ctx, len(runs), h.workers(), func(ctx context.Context, w *worker, i int) error {
		run, err := w.playSeed(ctx, s, seed)
		if err == nil {
			runs[i] = h.keep(run)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	best := runs[0]
	for _, run := range runs {
		if run.likeness(rule) > best.likeness(rule) {
			best = run
		}
	}
	if best.Verdict.Late {
		w := h.newWorker()
		defer w.close()
		if best, err = w.settle(ctx, best); err != nil {
			return nil, err
		}
	}
	best.Played += len(runs) - min(best.Played, 1)
	best.Failed -= min(best.Failed, 1)
	for _, run := range runs {
		if best.Verdict.Outcome == model.Violates && run.Verdict.Rule == best.Verdict.Rule {
			best.Failed++
		}
	}
	return best, nil
}

func (r *Run) breaks(rule string) bool {
	return r.Verdict.Outcome == model.Violates && r.Verdict.Rule == rule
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
