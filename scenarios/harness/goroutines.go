package harness

import (
	"context"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/inspection"
)

// inspection is of the run that has just been played.
func (w *worker) inspection() inspection.Report {
	if inspector, ok := w.player.(inspection.Inspector); ok {
		return inspector.Inspection()
	}
	return inspection.Report{}
}

// crashed reports whether the run that has just been played was cut off at a place that says nothing of its plan.
func (w *worker) crashed() bool {
	trouble := w.inspection().Trouble
	return trouble == inspection.Panic || trouble == inspection.Spin
}

// judgeGoroutines adds to the verdict of a run what the player saw of its goroutines.
func judgeGoroutines(w *worker, r *Run) {
	seen := w.inspection()
	rule := [...]string{
		inspection.Panic: inspection.RulePanic, inspection.Spin: inspection.RuleSpin, inspection.Leak: inspection.RuleLeak, inspection.Race: inspection.RuleRace,
	}[seen.Trouble]
	if seen.Trouble == inspection.Deadlock {
		r.goroutines = seen.Lines
	}
	// A goroutine that is left over, at rest or spinning, is to be expected after a violation.
	leftOver := seen.Trouble == inspection.Leak || seen.Trouble == inspection.Spin && r.Ending() != model.CutOff
	if rule == "" || leftOver && r.status() == Failed {
		return
	}
	// The model's view of a trace that was cut off counts only for what came before the cut.
	if last := len(r.Trace.Events) - 1; w.crashed() && (last < 1 || r.Verdict.Outcome != model.Violates || r.Verdict.Event >= last) {
		r.Verdict = model.Verdict{Outcome: model.Conforms}
	}
	r.CutShort = r.CutShort || w.crashed() && w.h.waives(rule)
	symptom := rule + ": " + seen.Place
	w.addViolation(r, model.Verdict{
		Outcome: model.Violates, Rule: rule, Event: len(r.Trace.Events) - 1, Why: strings.Join(seen.Lines, "\n"),
		Symptom: symptom, Causes: []string{symptom},
	})
}

// confirm returns an error if a run would not replay in another process.
func (h *Harness) confirm(ctx context.Context, r *Run) error {
	if confirmer, ok := h.Impl.(inspection.Confirmer); ok && h.Impl.Info().Scheduled {
		return confirmer.Confirm(ctx, r.Scenario.Plan, r.simulation, r.Schedule, r.Trace)
	}
	return nil
}
