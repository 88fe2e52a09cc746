package harness

import (
	"context"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/inspection"
)

// The rules that are asked only of a Go library in processes of its own, whose goroutines can be seen.
const (
	RulePanic = "panic"
	RuleSpin  = "spin"
	RuleLeak  = "goroutine-leak"
)

var inspectionRules = []model.Rule{
	{
		Name:    RulePanic,
		Summary: "No goroutine of the supervisor ends the program.",
		Detail:  "It is asked of `go:DIR` and `sim:go:DIR`. A fatal error and a call of os.Exit count too.",
	},
	{
		Name:    RuleSpin,
		Summary: "The supervisor's goroutines come to rest while nothing happens.",
		Detail:  "It is asked of `sim:go:DIR`. Virtual time stands still while a goroutine can run, so a busy wait for a timer counts too.",
	},
	{
		Name:    RuleLeak,
		Summary: "No goroutine outlives the tree.",
		Detail:  "It is asked only of `sim:go:DIR`, and of traces that the model accepts, once every scripted child has returned.",
	},
}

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

// judgeInspection adds to the verdict of a run what the player saw of its goroutines.
func (w *worker) judgeInspection(r *Run) {
	seen := w.inspection()
	rule := [...]string{inspection.Panic: RulePanic, inspection.Spin: RuleSpin, inspection.Leak: RuleLeak}[seen.Trouble]
	accepted := r.Verdict.Outcome == model.Conforms || r.Verdict.Outcome == model.Violates && w.h.waives(r.Verdict.Rule)
	if seen.Trouble == inspection.Deadlock {
		r.goroutines = seen.Lines
	}
	if rule == "" || rule == RuleLeak && !accepted {
		return
	}
	if w.h.waives(rule) {
		r.waive(rule)
		if r.CutShort = r.CutShort || w.crashed(); r.Verdict.Outcome == model.Violates && len(r.Trace.Events) > 1 {
			return
		}
	}
	symptom := rule + ": " + seen.Place
	r.Verdict = model.Verdict{
		Outcome: model.Violates, Rule: rule, Event: len(r.Trace.Events) - 1, Why: strings.Join(seen.Lines, "\n"),
		Symptom: symptom, Causes: []string{symptom},
	}
}

// confirm returns an error if a run would not replay in another process.
func (h *Harness) confirm(ctx context.Context, r *Run) error {
	if confirmer, ok := h.Impl.(inspection.Confirmer); ok && h.Impl.Info().Scheduled {
		return confirmer.Confirm(ctx, r.Scenario.Plan, r.Schedule, r.Trace)
	}
	return nil
}
