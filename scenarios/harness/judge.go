package harness

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// judges give a run its verdict, in this order. Each sees what those before it have said.
var judges = []func(*worker, *Run){
	judgeByModel, judgeProperties, judgeExpect, applyWaivers, judgeSafety, judgeGoroutines, applyAccepted, weigh, leadWithSought,
}

// Judge judges a trace that was recorded elsewhere, by the profile and the waivers. It needs no Impl.
func (h *Harness) Judge(trace *model.Trace) *Run {
	run := &Run{Trace: trace}
	h.newJudge().judge(run)
	run.Summary = run.summary()
	return run
}

// newJudge returns a worker that can judge, but not play.
func (h *Harness) newJudge() *worker {
	w := &worker{h: h}
	for _, d := range model.Entries() {
		if h.waiverOf(d) != "" {
			w.waived |= d.Profile.Deviations
		}
	}
	return w
}

// judge sets the verdict of a run, and gives its trace the harness's profile.
func (w *worker) judge(r *Run) {
	w.trace = *r.Trace
	w.trace.Dialect.Profile = w.trace.Dialect.Profile.With(w.h.Profile)
	r.Trace = &w.trace
	if r.simulation != nil {
		judgeSimulation(w, r)
		return
	}
	if r.live {
		judgeLive(w, r)
		return
	}
	for _, judge := range judges {
		judge(w, r)
	}
}

// waiverOf returns the first waived rule that a deviation breaks, or "".
func (h *Harness) waiverOf(d model.Entry) string {
	if i := slices.IndexFunc(d.Breaks, h.waives); i >= 0 {
		return d.Breaks[i]
	}
	return ""
}

func judgeByModel(w *worker, r *Run) {
	r.Verdict = w.checker.Check(r.Trace)
	switch {
	case r.Verdict.Outcome == model.Conforms:
		r.accepted = r.Verdict
	case r.beyondOTP():
		r.Verdict = model.Verdict{Outcome: model.Unknown, Why: "the model has OTP's rules, which have no start_timeout, exclusive or links"}
		if len(r.Scenario.Properties) > 0 {
			r.Verdict = model.Verdict{Outcome: model.Conforms} // the question is about the tree
		}
	case r.Verdict.Rule != "" && w.waived != 0:
		w.judgeLeniently(r)
	}
}

func (r *Run) beyondOTP() bool {
	return slices.ContainsFunc(r.Scenario.Extensions(), func(e string) bool { return e == "start_timeout" || e == "exclusive" || e == "links" })
}

// judgeLeniently judges a refused trace again, with the deviations of the waived rules.
func (w *worker) judgeLeniently(r *Run) {
	lenient := w.trace
	lenient.Dialect.Profile.Deviations |= w.waived
	w.refusal, r.Verdict = r.Verdict, w.checker.Check(&lenient)
	conforms := r.Verdict.Outcome == model.Conforms
	if w.h.waives(w.refusal.Rule) && (conforms || r.Verdict.Event > w.refusal.Event) {
		r.waive(w.refusal.Rule)
	}
	if !conforms {
		return
	}
	r.accepted = r.Verdict
	taken := model.Profile{Deviations: r.Verdict.Deviations & w.waived &^ w.trace.Dialect.Profile.Deviations}
	for _, d := range taken.Entries() {
		if !slices.ContainsFunc(d.Breaks, func(rule string) bool { return slices.Contains(r.Waived, rule) }) {
			r.waive(w.h.waiverOf(d))
		}
	}
}

// judgeProperties asks each property of the scenario whose faults its steps stay within.
func judgeProperties(w *worker, r *Run) {
	tree := cmp.Or(w.h.Tree, r.Scenario.Tree)
	for _, p := range r.Scenario.Properties {
		if r.Verdict.Outcome != model.Conforms {
			return
		}
		var outages []property.Outage
		if p.Recovers != "" {
			outages = r.Outages()
		}
		event, err := p.Judge(tree, r.Trace, outages)
		switch {
		case err == nil || !p.Covers(tree, r.Scenario.Plan):
		case errors.Is(err, property.ErrNoVerdict):
			r.Verdict = model.Verdict{Outcome: model.Unknown, Why: p.String() + ": " + err.Error()}
		default:
			why := err.Error()
			if !r.live {
				why = strings.Join(append([]string{why}, property.Guesses(tree, r.Trace)...), "\n")
			}
			r.Verdict = model.Verdict{Outcome: model.Violates, Rule: p.String(), Event: max(min(event, len(r.Trace.Events)-1), 0), Why: why}
		}
	}
}

func judgeExpect(_ *worker, r *Run) {
	// An outline says what OTP does, so it does not bind a run that has taken a deviation.
	if r.Scenario.Expect == nil || r.Verdict.Outcome != model.Conforms || len(r.Waived) > 0 ||
		r.Verdict.Deviations&r.Trace.Dialect.Profile.Deviations != 0 || slices.Equal(scenarios.Outline(r.Trace), r.Scenario.Expect) {
		return
	}
	r.Verdict = model.Verdict{Outcome: model.Violates, Rule: RuleExpect, Event: len(r.Trace.Events) - 1}
	if r.Trace.Dialect.Slack > 0 {
		// A late timer can turn a legal run into another legal run.
		r.Verdict.Outcome, r.Verdict.Late = model.Unknown, true
		r.Verdict.Why = "the outline is not the expected one, which a late timer could explain"
	}
}

// applyWaivers leaves a run that breaks only waived rules as a violation of the first of them.
func applyWaivers(w *worker, r *Run) {
	if v := &r.Verdict; v.Outcome == model.Conforms && len(r.Waived) > 0 {
		*v = w.refusal
		v.Outcome, v.Rule, v.Late, v.Why = model.Violates, r.Waived[0], false, ""
	}
	if v := &r.Verdict; v.Outcome == model.Violates && w.h.waives(v.Rule) {
		r.waive(v.Rule)
		r.CutShort = !r.judgedWhole()
	}
}

func (r *Run) waive(rule string) {
	if !slices.Contains(r.Waived, rule) {
		r.Waived = append(r.Waived, rule)
	}
}

// judgedWhole reports whether the model has accepted the run to its end, perhaps by what is waived.
func (r *Run) judgedWhole() bool { return r.accepted.Covered != model.Coverage{} }
