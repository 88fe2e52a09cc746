package harness

import (
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// Dialect returns what the implementation is held to: its own dialect, with the harness's profile added.
func (h *Harness) Dialect() model.Dialect {
	d := h.Impl.Info().Dialect
	d.Profile = d.Profile.With(h.Profile)
	return d
}

// Judge judges a trace that was recorded elsewhere, by the profile, the waivers and the properties. It needs no Impl.
func (h *Harness) Judge(trace *model.Trace) *Run {
	j, run := h.newJudge(), &Run{Trace: trace}
	j.judge(run)
	run.Summary = h.summary(run.Verdict.Rule)
	return run
}

// judge gives runs their verdicts, and reuses its memory.
type judge struct {
	h       *Harness
	checker model.Checker
	waived  model.Deviations // that the waivers allow
	trace   model.Trace
}

func (h *Harness) newJudge() judge {
	j := judge{h: h}
	for _, d := range model.Entries() {
		if h.waiverOf(d) != "" {
			j.waived |= d.Profile.Deviations
		}
	}
	return j
}

// waiverOf returns the first waived rule that a deviation breaks, or "".
func (h *Harness) waiverOf(d model.Entry) string {
	for _, rule := range d.Breaks {
		if h.waives(rule) {
			return rule
		}
	}
	return ""
}

func (h *Harness) waives(rule string) bool { return slices.Contains(h.Waived, rule) }

// judge sets the verdict of a run, and gives its trace the harness's profile.
func (j *judge) judge(r *Run) {
	j.trace = *r.Trace
	r.Trace = &j.trace
	j.trace.Dialect.Profile = j.trace.Dialect.Profile.With(j.h.Profile)
	r.Verdict = j.checker.Check(r.Trace)
	switch {
	case r.Verdict.Outcome == model.Conforms:
		r.whole = r.Verdict
		j.askMore(r)
	case r.Verdict.Rule != "" && j.waived != 0:
		j.judgeOn(r)
	}
	if v := r.Verdict; v.Outcome == model.Violates && j.h.waives(v.Rule) {
		r.waive(v.Rule)
		r.CutShort = !r.judgedWhole()
	}
}

// judgeOn judges a refused trace again, with the deviations of the waived rules.
func (j *judge) judgeOn(r *Run) {
	lenient := j.trace
	lenient.Dialect.Profile.Deviations |= j.waived
	first, second := r.Verdict, j.checker.Check(&lenient)
	if second.Outcome != model.Conforms {
		if r.Verdict = second; second.Event > first.Event && j.h.waives(first.Rule) {
			r.waive(first.Rule)
		}
		return
	}
	if j.h.waives(first.Rule) {
		r.waive(first.Rule)
	}
	for _, d := range (model.Profile{Deviations: second.Deviations & j.waived &^ j.trace.Dialect.Profile.Deviations}).Entries() {
		if !slices.ContainsFunc(d.Breaks, func(rule string) bool { return slices.Contains(r.Waived, rule) }) {
			r.waive(j.h.waiverOf(d))
		}
	}
	r.Verdict, r.whole = second, second
	if j.askProperties(r); r.Verdict.Outcome == model.Conforms && len(r.Waived) > 0 {
		r.Verdict = first
		r.Verdict.Outcome, r.Verdict.Rule, r.Verdict.Late, r.Verdict.Why = model.Violates, r.Waived[0], false, ""
	}
}

func (r *Run) waive(rule string) {
	if !slices.Contains(r.Waived, rule) {
		r.Waived = append(r.Waived, rule)
	}
}

// judgedWhole reports whether the model has accepted the run to its end, perhaps by what is waived.
func (r *Run) judgedWhole() bool { return r.whole.Covered != model.Coverage{} }

// askMore holds a run that the model accepts to the properties and to its expected outline.
func (j *judge) askMore(r *Run) {
	// An outline says what OTP does, so it does not bind a run that has taken a declared deviation.
	deviated := r.Verdict.Deviations&r.Trace.Dialect.Profile.Deviations != 0
	if j.askProperties(r); r.Verdict.Outcome != model.Conforms || deviated {
		return
	}
	if r.Scenario.Expect == nil || slices.Equal(scenarios.Outline(r.Trace), r.Scenario.Expect) {
		return
	}
	r.Verdict = model.Verdict{Outcome: model.Violates, Rule: RuleExpect, Event: len(r.Trace.Events) - 1}
	if r.Trace.Dialect.Slack > 0 {
		// A late timer can turn a legal run into another legal run.
		r.Verdict.Outcome, r.Verdict.Late = model.Unknown, true
		r.Verdict.Why = "the outline is not the expected one, which a late timer could explain"
	}
}

func (j *judge) askProperties(r *Run) {
	for _, p := range j.h.Properties {
		if event, err := p.Check(r.Trace); err != nil && (p.Covers == nil || p.Covers(r.Scenario)) {
			event = max(min(event, len(r.Trace.Events)-1), 0)
			r.Verdict = model.Verdict{Outcome: model.Violates, Rule: p.Name, Event: event, Why: err.Error()}
			return
		}
	}
}
