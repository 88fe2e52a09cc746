package harness

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Play plays a scenario under the schedule of a seed. It is judged by the model, its properties and its Expect.
// A violation of a waived rule is returned like any other.
func (h *Harness) Play(ctx context.Context, s scenarios.Scenario, seed uint64) (*Run, error) {
	if err := h.mustPlay(s); err != nil {
		return nil, err
	}
	result, err := h.PlayAll(ctx, []scenarios.Scenario{s}, seed, 1)
	if err != nil || len(result.Cases) == 0 {
		return nil, cmp.Or(err, ctx.Err())
	}
	return result.Cases[0].Run, nil
}

// By default a scenario is played under so many schedules, or under fewer if that would take more events.
const (
	defaultPlayRuns   = 20
	defaultPlayEvents = 500_000
)

// PlayAll plays each scenario under so many schedules, of which the first is that of seed. With 0, that is 20,
// or fewer for a very long one, or one without a scheduler. Failures are not shrunk, and each scenario has its own.
//
// Each scenario's case holds the run that most needs to be seen: the first failure, or else the first with no verdict,
// the first waived violation, or the first of all. When ctx ends it stops early, which is no error.
func (h *Harness) PlayAll(ctx context.Context, list []scenarios.Scenario, seed uint64, runs int) (*Result, error) {
	result, err := h.playEach(ctx, list, seed, max(runs, 1))
	if runs > 0 || !h.Impl.Info().Scheduled || err != nil || ctx.Err() != nil {
		return result, err
	}
	longest := 1
	for _, c := range result.Cases {
		if c.Trace != nil {
			longest = max(longest, len(c.Trace.Events))
		}
	}
	if runs = min(defaultPlayEvents/longest, defaultPlayRuns); runs <= 1 {
		return result, nil
	}
	return h.playEach(ctx, list, seed, runs)
}

func (h *Harness) playEach(ctx context.Context, list []scenarios.Scenario, seed uint64, runs int) (*Result, error) {
	cases := make([]*Finding, len(list))
	var playable []int
	for i, s := range list {
		if cases[i] = (&Finding{Lacks: h.Lacks(s.Plan)}); len(cases[i].Lacks) == 0 {
			playable = append(playable, i)
		} else {
			cases[i].Run = &Run{Scenario: s, Verdict: model.Verdict{Outcome: model.Unknown, Why: "unsupported"}}
		}
	}
	s := h.newSweep(len(playable)*runs, func(position int) job {
		origin, index := playable[position/runs], position%runs
		return job{scenario: list[origin], seed: scheduleSeed(seed, index), label: label{index: index, origin: origin, apart: true}}
	})
	var mu sync.Mutex
	show := func(l label, run *Run) {
		mu.Lock()
		defer mu.Unlock()
		if c := cases[l.origin]; run.outranks(c.Run) || !c.outranks(run) && l.index < c.Index || c.Verdict.Late && l.index == c.Index {
			c.Run, c.Index = h.keep(run), l.index
		}
	}
	s.see = func(j job, run *Run) bool { show(j.label, run); return true }
	err := (&lateRuns{sweep: s, decided: show}).run(ctx)

	result := s.collector.close()
	result.Cases = slices.DeleteFunc(cases, func(c *Finding) bool { return c.Run == nil })
	slices.SortStableFunc(result.Failures, func(a, b *Finding) int { return cmp.Compare(a.scenario, b.scenario) })
	for _, f := range result.Findings() {
		f.Title, f.File = f.Scenario.Name, f.Scenario.File
		f.Origin = fmt.Sprintf("This is %s, at %s:%d.", f.Title, f.File, f.Scenario.Line)
	}
	for _, f := range result.Failures {
		f.Origin += fmt.Sprintf(" It failed so in %s of %s.", spelling.Number(f.Count), spelling.Count(runs, "run"))
	}
	if len(playable) == 0 {
		result.Undecided = "not everything was played"
	}
	return result, err
}
