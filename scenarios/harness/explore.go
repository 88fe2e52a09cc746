package harness

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/sim"
)

// Exploration is what [Harness.Explore] saw. Each of its Runs is one schedule.
type Exploration struct {
	Result
	Complete bool      // every schedule was played, or one that is equivalent to it
	Outlines []Outline // the distinct ones, sorted
}

// Outline is one outcome of a scenario.
type Outline struct {
	Lines []string
	Runs  int  // how many of the schedules played gave it
	Run   *Run // the first of them, or the first that did not conform
}

// Explore plays a scenario under every schedule that differs in more than the order of independent steps.
// It stops early after budget schedules, unless that is 0, or when ctx ends. Failures are not shrunk.
func (h *Harness) Explore(ctx context.Context, s scenarios.Scenario, budget int) (*Exploration, error) {
	w := h.newWorker()
	defer w.close()
	if !w.info.Scheduled {
		return nil, fmt.Errorf("%s has no schedules to explore: it does not run on the simulator", w.info.Name)
	}
	ledger, outlines := h.newLedger(), map[string]*Outline{}
	explorer := &sim.Explorer{Budget: budget}
	for ctx.Err() == nil && explorer.Next() {
		run, err := w.play(context.WithoutCancel(ctx), s, 0, explorer)
		if err != nil {
			return nil, err
		}
		keep := func() *Run {
			run.Schedule = explorer.Schedule()
			return h.keep(run)
		}
		n := label{index: int(ledger.runs)}.note(run)
		if n.outcome == model.Violates && ledger.failures[n.group] == nil ||
			n.outcome == model.Unknown && ledger.result.FirstUnknown == nil {
			n.run = keep()
		}
		ledger.count(run)
		ledger.enter(n)

		lines := scenarios.Outline(run.Trace)
		key := strings.Join(lines, "\n")
		if outlines[key] == nil {
			outlines[key] = &Outline{Lines: lines}
		}
		outline := outlines[key]
		if outline.Runs++; ledger.urgency(run) > ledger.urgency(outline.Run) {
			outline.Run = keep()
		}
	}
	exploration := &Exploration{Result: *ledger.close(), Complete: explorer.Complete()}
	for _, outline := range outlines {
		exploration.Outlines = append(exploration.Outlines, *outline)
	}
	slices.SortFunc(exploration.Outlines, func(a, b Outline) int { return slices.Compare(a.Lines, b.Lines) })
	return exploration, nil
}
