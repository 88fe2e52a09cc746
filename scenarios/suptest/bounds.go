package suptest

import (
	"context"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

// shrinkWithinFaults keeps the shrinker, which may round a time up, from showing a longer outage than was claimed.
func (s *subject) shrinkWithinFaults(ctx context.Context, run *harness.Run) (*harness.Run, error) {
	if s.faults == nil {
		return s.Shrink(ctx, run)
	}
	bounded := s.Harness
	bounded.Impl = boundedImpl{s.Impl, s.faults}
	run, err := bounded.Shrink(ctx, run)
	run.Scenario.Plan = bound(run.Scenario.Plan, s.faults)
	return run, err
}

func bound(plan faults.Plan, list []Fault) faults.Plan {
	plan.Steps = slices.Clone(plan.Steps)
	for i, step := range plan.Steps {
		if step.Do != faults.DoOutage {
			continue
		}
		var longest time.Duration
		for _, f := range list {
			if f.path == step.Path {
				longest = max(longest, f.outage)
			}
		}
		plan.Steps[i].For = min(step.For, longest)
	}
	return plan
}

type boundedImpl struct {
	impl.Implementation
	faults []Fault
}

func (b boundedImpl) NewPlayer() impl.Player {
	return boundedPlayer{b.Implementation.NewPlayer(), b.faults}
}

type boundedPlayer struct {
	impl.Player
	faults []Fault
}

func (b boundedPlayer) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	return b.Player.Play(ctx, bound(plan, b.faults), choices)
}
