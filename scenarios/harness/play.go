package harness

import (
	"context"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// Play plays a scenario under the schedule of a seed. It is judged by the model, the properties and its Expect.
// A violation of a waived rule is returned like any other.
func (h *Harness) Play(ctx context.Context, s scenarios.Scenario, seed uint64) (*Run, error) {
	w := h.newWorker()
	defer w.close()
	run, err := w.playSeed(ctx, s, seed)
	if err == nil && h.VerifyDeterminism && w.info.Scheduled {
		run, err = w.verify(ctx, run, func(*worker) scenarios.Scenario { return s })
	}
	if err != nil {
		return nil, err
	}
	if run = h.keep(run); run.Verdict.Late {
		return w.settle(ctx, run)
	}
	return run, nil
}

// PlayAll plays each scenario under so many schedules, of which the first is that of seed. Failures are not shrunk,
// and each scenario has its own. For each scenario it returns the run that most needs to be seen: the first failure,
// or else the first with no verdict, the first waived violation, or the first of all.
//
// When ctx ends it stops early, which is no error. A scenario that was not played has a nil run.
func (h *Harness) PlayAll(ctx context.Context, list []scenarios.Scenario, seed uint64, runs int) ([]*Run, *Result, error) {
	s := h.newSweep(len(list)*runs, func(_ *worker, position int) job {
		origin, index := position/runs, position%runs
		return job{
			scenario: list[origin], seed: scheduleSeed(seed, index),
			label: label{index: index, origin: origin, apart: true}, sample: index == 0,
		}
	})
	shown := make([]*Run, len(list))
	s.samples = true
	s.entered = func(n note) {
		if n.run != nil && s.collector.urgency(n.run) > s.collector.urgency(shown[n.origin]) {
			shown[n.origin] = n.run
		}
	}
	err := s.run(ctx)
	return shown, s.collector.close(), err
}

func (c *collector) urgency(r *Run) int {
	switch {
	case r == nil:
		return 0
	case r.Verdict.Outcome == model.Conforms:
		return 1
	case r.Verdict.Outcome == model.Unknown:
		return 3
	case c.h.waives(r.Verdict.Rule):
		return 2
	}
	return 4
}
