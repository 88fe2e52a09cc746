package harness

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unique"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/spelling"
	"github.com/supsim/supsim/sim"
)

const (
	eventsPerSchedule = 200 // a longer run counts toward the budget as several
	keptOutlines      = 50
	keptEvents        = 1_000_000
)

// Explore plays a scenario under every schedule that differs in more than the order of independent steps.
// It stops early when ctx ends, or after budget schedules unless that is 0; a long one counts as several.
//
// Each distinct outline is a case of the result: those that do not conform first, and otherwise sorted. Only the first
// few dozen have their trace. Failures are not shrunk.
func (h *Harness) Explore(ctx context.Context, scenario scenarios.Scenario, budget int) (*Result, error) {
	if info := h.Impl.Info(); !info.Scheduled {
		return nil, refusal{fmt.Errorf("%s does not run on the simulator, so it has no schedules to explore; use `simrun play --runs N`", info.Name)}
	}
	if err := h.mustPlay(scenario); err != nil {
		return nil, err
	}
	explorer, outlines, used := new(sim.Explorer), outlineSet{}, 0
	explorer.Next()
	s := h.newSweep(math.MaxInt, func(position int) job {
		return job{scenario: scenario, choices: explorer, label: label{index: position}}
	})
	s.workers = 1
	s.see = func(_ job, run *Run) bool {
		outlines.add(run)
		used += 1 + len(run.Trace.Events)/eventsPerSchedule
		return explorer.Next() && (budget == 0 || used < budget)
	}
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	result, complete := s.collector.close(), explorer.Complete()
	if result.Cases, result.Complete = outlines.sorted(), &complete; !complete {
		result.Undecided = "not everything was played"
	}
	for i, c := range result.Cases {
		c.Title, c.File, c.Origin = fmt.Sprintf("outline %d", i+1), scenario.File, spelling.Count(c.Count, "schedule")
	}
	for _, f := range result.Failures {
		f.Origin = fmt.Sprintf("It failed so in %s of %s.", spelling.Number(f.Count), spelling.Count(result.Runs, "schedule"))
	}
	return result, h.addTraces(context.WithoutCancel(ctx), scenario, result.Cases)
}

// addTraces plays the first outlines again.
func (h *Harness) addTraces(ctx context.Context, scenario scenarios.Scenario, outlines []*Finding) error {
	s := h.newSweep(min(len(outlines), keptOutlines), func(i int) job { return job{scenario: scenario, choices: sim.NewReplay(outlines[i].Schedule)} })
	s.workers = 1
	events := 0
	s.see = func(j job, run *Run) bool {
		outlines[j.position].Run = h.keep(run)
		events += len(run.Trace.Events)
		return events < keptEvents
	}
	return s.run(ctx)
}

// outlineSet holds distinct outlines, by hash. There may be very many, so it keeps no trace.
type outlineSet map[[sha256.Size]byte]*Finding

func (set outlineSet) add(run *Run) {
	lines := scenarios.Outline(run.Trace)
	key := sha256.Sum256([]byte(strings.Join(lines, "\n")))
	f := set[key]
	if f == nil {
		for i, line := range lines {
			lines[i] = unique.Make(line).Value()
		}
		f = &Finding{Outline: lines}
		set[key] = f
	}
	if f.Count++; run.outranks(f.Run) {
		f.Run = &Run{Verdict: run.Verdict, Schedule: slices.Clone(run.Schedule), Waived: run.Waived}
	}
}

func (set outlineSet) sorted() []*Finding {
	return slices.SortedFunc(maps.Values(set), func(a, b *Finding) int {
		return cmp.Or(slices.Index(statuses, b.status())-slices.Index(statuses, a.status()), slices.Compare(a.Outline, b.Outline))
	})
}
