package harness

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// Accept adds to Accepted the findings that a profile file accepts, and returns how many there are.
func (h *Harness) Accept(path string) (int, error) {
	list, err := scenarios.LoadAccepted(path)
	for _, a := range list {
		if isUnsafe(a.Symptom) {
			return 0, fmt.Errorf("%s: %q is wrong under any design, so no profile accepts it; mend it, or waive its rule", path, a.Symptom)
		}
		if !slices.ContainsFunc(h.Accepted, func(old scenarios.Accepted) bool { return old.String() == a.String() }) {
			h.Accepted = append(h.Accepted, a)
		}
	}
	return len(list), err
}

// Acceptance is the entry of a profile that would accept the finding, or "" if none can.
func (f *Finding) Acceptance() string {
	if f.Trace == nil || f.Scenario.Tree == nil || f.Status() != Failed || !f.isAcceptable() {
		return ""
	}
	return scenarios.Accepted{Symptom: f.Verdict.Causes[0], Needs: f.Scenario.Needs(), Reason: "WHY"}.Entry()
}

// isAcceptable reports whether the verdict is the model's, and could be a matter of design.
func (r *Run) isAcceptable() bool {
	return len(r.Verdict.Causes) > 0 && !isUnsafe(r.Verdict.Symptom) && r.simulation == nil && r.Verdict.Rule != "well-formed"
}

// applyAccepted cuts short a run whose violation of the model is accepted. Any other violation becomes its verdict.
func applyAccepted(w *worker, r *Run) {
	if len(w.h.Accepted) == 0 || r.status() != Failed || !r.isAcceptable() {
		return
	}
	used := r.uses()
	for _, a := range w.h.Accepted {
		// A trace that comes without its plan does not say what the plan needs.
		if slices.Contains(r.Verdict.Causes, a.Symptom) && (used.Has(a.Needs) || r.Scenario.Tree == nil) {
			r.acceptedAs = append(r.acceptedAs, a.String())
		}
	}
	if r.CutShort = r.CutShort || r.acceptedAs != nil; r.acceptedAs != nil && len(r.others) > 0 {
		r.Verdict, r.others = r.others[0], r.others[1:]
	}
}

// isAccepted reports whether the run's verdict is a finding that the profile accepts.
func (r *Run) isAccepted() bool { return r.acceptedAs != nil && !isUnsafe(r.Verdict.Symptom) }

// steering returns the features that the plan of a seed does without: one of those that each accepted finding needs.
// Half of the seeds do without none, so that those features are still tested together, and a stale entry shows.
func (h *Harness) steering(seed uint64) (avoided model.Features) {
	const ways = 4 // each has a generator of its own
	if seed%2 == 0 || h.Tree != nil {
		return 0
	}
	for _, a := range h.Accepted {
		needs := uint64(a.Needs)
		for range int(seed/2%ways) % max(bits.OnesCount64(needs), 1) {
			needs &= needs - 1
		}
		avoided |= model.Features(needs & -needs)
	}
	if avoided&groupRestarts != 0 {
		avoided |= groupRestarts
	}
	return avoided
}
