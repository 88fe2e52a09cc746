package harness

import (
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// Suite splits the built-in suite into what the implementation can play and what it cannot.
// Where its dialect allows another outline than OTP's, a scenario has no Expect, and the model alone judges.
func (h *Harness) Suite() (playable []scenarios.Scenario, unsupported []*Finding) {
	d := h.generated()
	for _, s := range scenarios.Suite() {
		if lacks := s.Unsupported(d); len(lacks) > 0 {
			unsupported = append(unsupported, &Finding{Run: &Run{Scenario: s}, Title: s.Name, Lacks: lacks})
			continue
		}
		if !answersAsOTP(d, s.Plan) {
			s.Expect = nil
		}
		playable = append(playable, s)
	}
	return playable, unsupported
}

var noSignalReason, noSubtreeTimeout = model.ProfileOf("no-signal-reason").Limits, model.ProfileOf("no-subtree-timeout").Limits

func answersAsOTP(d model.Dialect, plan faults.Plan) bool {
	needs := plan.Needs()
	switch {
	case !d.Features.Has(model.HasOrderedStart | model.HasOrderedStop | model.HasArrivalOrder):
		return false
	case d.Profile.Limits.Has(noSignalReason) && (needs.Has(model.HasKill) || plan.Exceeds().Has(noSubtreeTimeout)):
		return false // an orphan exits with the reason of its signal
	}
	return d.Required == 0 || !needs.Has(model.HasPool) || !slices.ContainsFunc(plan.Steps, func(step faults.Step) bool {
		return step.Do == faults.DoCountChildren || step.Do == faults.DoTerminateChild
	})
}
