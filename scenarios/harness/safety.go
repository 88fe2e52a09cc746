package harness

import (
	"cmp"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/safety"
	"github.com/supsim/supsim/scenarios/internal/inspection"
)

// safetyRules hold under any design. The symptom of a violation is the rule, and after a colon any evidence.
var safetyRules = []string{
	safety.RuleCrash, safety.RuleHang, safety.RuleLateStart, safety.RuleDouble, safety.RuleForgotten,
	inspection.RulePanic, inspection.RuleSpin, inspection.RuleLeak,
}

// isUnsafe reports whether a symptom is wrong under any design.
func isUnsafe(symptom string) bool {
	rule, _, _ := strings.Cut(symptom, ":")
	return slices.Contains(safetyRules, rule)
}

var knownBugs = func() (bugs model.Deviations) {
	for _, entry := range model.Entries() {
		if entry.IsBug {
			bugs |= entry.Profile.Deviations
		}
	}
	return bugs
}()

// judgeSafety is the second judge. It reads the run to its end, so that a difference of design hides nothing that
// follows it. A run that keeps to OTP's own rules needs no second reading.
func judgeSafety(w *worker, r *Run) {
	if r.judgedWhole() && r.accepted.Deviations == 0 || r.Verdict.Rule == "well-formed" || r.beyondOTP() {
		return
	}
	first, late := r.Verdict, r.Trace.Dialect.Slack > 0 && (r.Verdict.Outcome != model.Violates || r.judgedWhole())
	for _, found := range safety.Check(r.Trace) {
		if late && (found.Rule == safety.RuleHang || found.Rule == safety.RuleForgotten) {
			continue // on a real clock the model decides, by playing again, whether that is only lateness
		}
		symptom := found.Rule
		if seen := w.inspection(); found.Rule == safety.RuleHang && seen.Trouble == inspection.Deadlock {
			found.Evidence = seen.Place
		}
		if found.Evidence != "" {
			symptom += ": " + found.Evidence
		}
		same := first.Outcome == model.Violates && !r.judgedWhole() && !isUnsafe(r.Verdict.Symptom) && r.Verdict.Rule == first.Rule &&
			(first.Event == found.Event || first.Missing != "" && first.Missing == found.Path && first.Event > found.Since)
		if v := &r.Verdict; same || v.Symptom == safety.RuleCrash && found.Rule == safety.RuleCrash && v.Event == found.Event {
			// Both judges saw one thing. The model has the better words for it, and the evidence decides its finding.
			causes := []string{symptom}
			if len(v.Causes) > 0 && (v.Causes[0] == v.Symptom || v.Deviations != 0 && v.Deviations&^knownBugs == 0) {
				causes = append(causes, v.Causes[0]) // the same fault can show so in a run where it does no further harm
			}
			v.Symptom, v.Causes, v.Suspects, v.Deviations = symptom, causes, nil, v.Deviations&knownBugs
			v.Why = found.Why
			continue
		}
		w.addViolation(r, model.Verdict{Outcome: model.Violates, Rule: found.Rule, Event: found.Event, Why: found.Why, Symptom: symptom, Causes: []string{symptom}})
	}
}

// addViolation gives a run one more violation. It becomes the verdict unless the run has failed already.
func (w *worker) addViolation(r *Run, v model.Verdict) {
	waived := w.h.waives(v.Rule)
	if waived {
		r.waive(v.Rule)
	}
	switch status := r.status(); {
	case waived && r.Verdict.Outcome != model.Conforms:
	case status == Failed:
		r.others = append(r.others, v)
	default:
		r.Verdict = v
	}
}

// ledBy returns the run with the ith of its other violations as its verdict.
func (r *Run) ledBy(i int) *Run {
	led := *r
	led.others = slices.Clone(r.others)
	led.Verdict, led.others[i] = r.others[i], r.Verdict
	return &led
}

// views returns the run once for each of its violations. Only the first counts for the waivers.
func (r *Run) views() []*Run {
	views := []*Run{r}
	for i := range r.others {
		led := r.ledBy(i)
		led.Waived, led.CutShort, led.acceptedAs = nil, false, nil
		views = append(views, led)
	}
	return views
}

// seeking returns a harness whose runs, if they have several violations, lead with this one. Any symptom matches "".
func (h *Harness) seeking(rule, symptom string) *Harness {
	seeker := *h
	seeker.sought = func(v model.Verdict) bool { return v.Rule == rule && (symptom == "" || v.Symptom == symptom) }
	return &seeker
}

// leadWithSought is the last of the judges.
func leadWithSought(w *worker, r *Run) {
	if w.h.sought == nil || w.h.sought(r.Verdict) {
		return
	}
	if i := slices.IndexFunc(r.others, w.h.sought); i >= 0 {
		*r = *r.ledBy(i)
	}
}

// reportOthers lists the run's other violations.
func (r *Run) reportOthers(p *printer) {
	var lines []string
	for _, v := range r.others {
		what, _, _ := strings.Cut(cmp.Or(v.Why, v.What), "\n")
		if what == "" {
			what = r.Trace.Describe()[v.Event]
		}
		lines = append(lines, v.Rule+": "+clip(what))
	}
	if lines != nil {
		p.list("The run also breaks:", lines)
	}
}
