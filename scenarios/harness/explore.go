package harness

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"unique"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/sim"
)

// Exploration is what [Harness.Explore] saw. Each of its Runs is one schedule.
type Exploration struct {
	Result
	Complete bool      // every schedule was played, or one that is equivalent to it
	Outlines []Outline // the distinct ones: those that do not conform first, and otherwise sorted
}

// Outline is one outcome of a scenario.
type Outline struct {
	Lines   []string
	Runs    int           // how many of the schedules played gave it
	Verdict model.Verdict // of the first of them, or the first that did not conform
	Run     *Run          // that run itself; nil for all but the first few dozen outlines

	schedule []int
	urgency  int
}

const (
	eventsPerSchedule = 200 // a longer run counts toward the budget as several
	keptOutlines      = 50
	keptEvents        = 1_000_000
)

// Explore plays a scenario under every schedule that differs in more than the order of independent steps.
// It stops early when ctx ends, or after budget schedules unless that is 0; a long one counts as several.
// Failures are not shrunk.
func (h *Harness) Explore(ctx context.Context, s scenarios.Scenario, budget int) (*Exploration, error) {
	w := h.newWorker()
	defer w.close()
	if !w.info.Scheduled {
		return nil, fmt.Errorf("%s has no schedules to explore: it does not run on the simulator", w.info.Name)
	}
	playing := context.WithoutCancel(ctx)
	collector, outlines := h.newCollector(), outlineSet{}
	explorer := new(sim.Explorer)
	for spent := 0; explorer.Next() && ctx.Err() == nil && (budget == 0 || spent < budget); {
		run, err := w.play(playing, s, 0, explorer)
		if err != nil {
			return nil, err
		}
		spent += 1 + len(run.Trace.Events)/eventsPerSchedule
		run.Schedule = explorer.Schedule()
		n := label{index: int(collector.runs)}.note(run)
		if collector.needsRun(&n) {
			n.run = h.keep(run)
		}
		collector.count(run)
		collector.enterUnshrunk(n)
		outlines.add(run, collector.urgency(run))
	}

	exploration := &Exploration{Result: *collector.close(), Complete: explorer.Complete(), Outlines: outlines.sorted()}
	for i, events := 0, 0; i < min(len(exploration.Outlines), keptOutlines) && events < keptEvents; i++ {
		outline := &exploration.Outlines[i]
		run, err := w.playRecorded(playing, s, 0, sim.NewReplay(outline.schedule))
		if err != nil {
			return nil, err
		}
		outline.Run = h.keep(run)
		events += len(run.Trace.Events)
	}
	return exploration, nil
}

// outlineSet holds distinct outlines, by hash. There may be very many, so it keeps no trace.
type outlineSet map[[sha256.Size]byte]*Outline

func (set outlineSet) add(run *Run, urgency int) {
	lines := scenarios.Outline(run.Trace)
	key := sha256.Sum256([]byte(strings.Join(lines, "\n")))
	outline := set[key]
	if outline == nil {
		for i, line := range lines {
			lines[i] = unique.Make(line).Value()
		}
		outline = &Outline{Lines: lines}
		set[key] = outline
	}
	if outline.Runs++; urgency > outline.urgency {
		outline.Verdict, outline.schedule, outline.urgency = cloneVerdict(run.Verdict), slices.Clone(run.Schedule), urgency
	}
}

// sorted lists the outlines that most need to be seen first.
func (set outlineSet) sorted() []Outline {
	outlines := make([]Outline, 0, len(set))
	for _, outline := range set {
		outlines = append(outlines, *outline)
	}
	slices.SortFunc(outlines, func(a, b Outline) int { return cmp.Or(b.urgency-a.urgency, slices.Compare(a.Lines, b.Lines)) })
	return outlines
}
