package harness

import (
	"cmp"
	"context"
	"fmt"

	"github.com/supsim/supsim/scenarios/harness/internal/digest"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// ReplaySimulation plays a file that [Run.Save] has written for a simulation. It is exact if that gave the saved run again.
// If not, the code has changed. Then the file's steps are tried under other schedules, and a failure is shrunk anew.
func (h *Harness) ReplaySimulation(ctx context.Context, path string) (run *Run, exact bool, err error) {
	saved, err := inspection.Load(path)
	if err != nil {
		return nil, false, err
	}
	s := h.newSweep(replaySchedules, func(position int) job {
		if position == 0 {
			return job{script: &saved.Script, seed: saved.Seed, choices: sim.NewReplay(saved.Schedule)}
		}
		seed := runSeed(saved.Seed, position)
		return job{script: jittered(&saved.Script, seed), seed: seed}
	})
	s.workers = 1
	steps := 0
	s.see = func(j job, played *Run) bool {
		if run == nil || played.status() == Failed {
			run = h.keep(played)
		}
		exact = j.position == 0 && played.breaks(saved.Rule) && digest.Sum(played.Digest()).String() == saved.Digest
		steps += played.simulation.Steps
		return played.status() != Failed && steps < replaySchedules*stepsPerTry
	}
	if err = cmp.Or(s.run(ctx), ctx.Err()); err == nil && !exact && run.status() == Failed {
		run, err = h.Shrink(ctx, run)
	}
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", path, err)
	}
	return run, exact, nil
}

func (r *Run) saveSimulation(path string) error {
	saved := inspection.Saved{Rule: r.Verdict.Rule, Seed: r.Seed, Digest: digest.Sum(r.Digest()).String(), Script: *r.script(), Schedule: r.Schedule}
	return saved.Save(path)
}
