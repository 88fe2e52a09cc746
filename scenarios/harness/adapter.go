package harness

import (
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/fidelity"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

// fidelityShare is how many generated runs of a scheduled implementation there are to each that is held against
// its plan. Such runs are so fast that checking them all would slow a search down.
const fidelityShare = 128

// checkFidelity returns an error if the trace shows that the adapter did not play the scenario.
func (w *worker) checkFidelity(s *scenarios.Scenario, seed uint64, choices sim.Source, trace *model.Trace) error {
	// An exploration plays one scenario very often. It is checked when it plays each outline again.
	if _, exploring := choices.(*sim.Explorer); w.info.Scheduled && (exploring || s.Name == "" && seed%fidelityShare != 0) {
		return nil
	}
	return fidelity.Check(s.Plan, trace)
}

// hint returns what the implementation has to say of a violation of one of the model's rules.
func (h *Harness) hint(r *Run) string {
	hinter, ok := h.Impl.(impl.Hinter)
	v := r.Verdict
	if !ok || v.Outcome != model.Violates && !v.Late || v.Rule == RuleExpect || v.Event < 0 || v.Event >= len(r.Trace.Events) {
		return ""
	}
	return hinter.Hint(r.Trace, v)
}
