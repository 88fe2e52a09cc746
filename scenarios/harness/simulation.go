package harness

// A simulation is a run of a test's own body. It has a script in place of a plan, and its player is the first of its judges.

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/scenarios/internal/spelling"
	"github.com/supsim/supsim/sim/simgo"
)

// Simulate is [Harness.Search] for an implementation that hosts the body of suptest.Simulate. The result's Rules count
// the answers of each invariant, and its Situations how often each fault and action was played.
func (h *Harness) Simulate(ctx context.Context, search Search) (*Result, error) {
	simulating := *h
	simulating.script = &inspection.Script{Draw: true}
	return simulating.Search(ctx, search)
}

func judgeSimulation(w *worker, r *Run) {
	seen := w.inspection()
	r.Verdict, r.Waived = model.Verdict{Outcome: model.Conforms}, r.simulation.Waived
	switch rule := r.simulation.Rule; {
	case rule != "":
		symptom := rule + ": " + seen.Place
		r.Verdict = model.Verdict{
			Outcome: model.Violates, Rule: rule, Event: len(r.Trace.Events) - 1, Why: strings.Join(seen.Lines, "\n"),
			Symptom: symptom, Causes: []string{symptom},
		}
		return
	case r.simulation.Modelled:
		// The question is about the user's code, so a trace that is too hard for the model is no reason to doubt a pass.
		w.checker.Budget = checkerBudget
		if v := w.checker.Check(r.Trace); v.Outcome == model.Violates {
			r.Verdict = v
			return
		} else if v.Outcome == model.Conforms {
			r.accepted = v
		}
	}
	if r.CutShort = r.simulation.CutShort; len(r.Waived) > 0 {
		r.Verdict = model.Verdict{Outcome: model.Violates, Rule: r.Waived[0]}
	}
}

// counted names a row of a simulation's result.
type counted struct {
	name                string
	invariant, optional bool
}

func (t *tally) countSimulation(r *Run) {
	if t.counts == nil {
		t.counts = map[counted]int64{}
	}
	for _, c := range r.simulation.Invariants {
		t.counts[counted{name: c.Name, invariant: true}] += c.N
	}
	for _, c := range r.simulation.Faults {
		t.counts[counted{name: c.Name, optional: c.Optional}] += c.N
	}
	if r.judgedWhole() {
		t.counts[counted{name: "the model judged the supervisors", optional: true}]++
	}
}

// addCountRows gives a result its rows. An invariant that never answered, or a fault that never fired, leaves it undecided.
func (c *collector) addCountRows(r *Result) {
	var never []string
	for _, key := range slices.SortedFunc(maps.Keys(c.counts), func(a, b counted) int { return strings.Compare(a.name, b.name) }) {
		row := Coverage{key.name, reached, c.counts[key]}
		switch {
		case row.Runs > 0 || key.optional:
		case key.invariant:
			row.Status, never = NotReached, append(never, fmt.Sprintf("%q was never answered: its check never returns, or every run ends before it is asked", key.name))
		default:
			row.Status, never = NotReached, append(never, fmt.Sprintf("the %s never fired: it needs the path of a process, an address that is dialed, or goroutines that outlive the body", key.name))
		}
		if key.invariant {
			r.Rules = append(r.Rules, row)
		} else {
			r.Situations = append(r.Situations, row)
		}
	}
	if r.CutShort > 0 && r.CutShort*10 >= r.Runs*9 {
		r.Undecided = "what is waived has cut nine runs in ten short"
	} else if len(never) > 0 {
		r.Undecided = "in " + spelling.Count(r.Runs, "run") + ", " + strings.Join(never, "; ")
	}
}

func (r *Run) reportSimulation(p *printer) {
	if r.Verdict.Why != "" {
		p.list("What is wrong:", strings.Split(r.Verdict.Why, "\n"))
	} else {
		r.reportEvents(p, 0)
		p.list("The fault is the supervisor's. Allowed there:", r.Verdict.Allowed)
	}
	if timeline := r.Timeline(); len(timeline) > 0 {
		p.list("Timeline (* the search, ~ the scheduler):", timeline)
	}
	if slices.ContainsFunc(r.script().Holds, func(h simgo.Hold) bool { return h.For > 0 }) {
		p.line("")
		p.line("  A goroutine stalls in this run, as one can on a busy machine. The option suptest.Stalls sets the limit.")
	}
}

// Timeline returns, for a failed run of suptest.Simulate, its faults, the tree's events, its log and its switches.
func (r *Run) Timeline() []string {
	if r.simulation == nil {
		return nil
	}
	return r.simulation.Timeline
}
