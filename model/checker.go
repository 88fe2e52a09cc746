package model

import (
	"cmp"

	"github.com/supsim/supsim/model/internal/diagnosis"
	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

// Checker judges many traces and reuses its memory. The zero value is ready; it is not safe for concurrent use.
type Checker struct {
	// Budget, if positive, is how many steps may go into the races of one trace before its verdict is Unknown.
	// The default takes some seconds to use up.
	Budget int

	index   index
	matcher match.Matcher
	trace   *Trace
	options match.Options
}

// A conforming trace costs about one try per message. The rest pays for backtracking through races.
const (
	baseBudget     = 2_000_000
	budgetPerEvent = 20
)

// Check judges a trace.
func (c *Checker) Check(t *Trace) Verdict {
	if v, judged := c.prepare(t); judged {
		return v
	}
	slack := c.index.Slack
	r := c.match()
	switch {
	case r.Accepted && !c.index.ended:
		return Verdict{Outcome: Unknown, Why: "the trace stops without an end event, so more may have been expected"}
	case r.Accepted:
		return c.conforming(r.Root)
	case r.Undecided:
		return Verdict{Outcome: Unknown, Why: "too many things race for the checker to try all their orders"}
	case slack == 0:
		return c.violation()
	}
	c.index.SetSlack(match.EndOfTime)
	if lenient := c.match(); !lenient.Accepted && !lenient.Undecided {
		return c.violation()
	}
	c.index.SetSlack(slack)
	v := c.violation()
	v.Outcome, v.Late = Unknown, true
	v.Why = "only lateness, of more than " + slack.String() + ", speaks against the trace: the machine may have been busy"
	return v
}

// Steps is how many steps have gone into all traces so far. Unlike time, it is the same on every machine.
func (c *Checker) Steps() int { return c.matcher.Steps }

// prepare indexes a trace. It gives the verdict if there is nothing to match.
func (c *Checker) prepare(t *Trace) (_ Verdict, judged bool) {
	if n := len(t.Events); n > 0 && t.Events[n-1].At >= match.EndOfTime {
		return Verdict{Outcome: Unknown, Why: "the run lasts longer than the 73 years that the checker can handle"}, true
	}
	if at, expected := c.index.build(t); expected != "" {
		rule := spec.RuleWellFormed.String()
		return Verdict{Outcome: Violates, Rule: rule, Event: at, Allowed: []string{expected}, Symptom: rule, Causes: []string{rule}}, true
	}
	if len(c.index.Procs) < 2 {
		return Verdict{Outcome: Unknown, Why: "the trace has no supervisor in it"}, true
	}
	d := t.Dialect
	c.index.SetSlack(min(max(d.Slack, 0), match.EndOfTime))
	c.trace, c.options = t, match.Options{
		Allowed: d.allowed(), Required: d.Required, Grain: d.Grain, NoSignalReason: d.Profile.Limits.Has(noSignalReason),
		Budget: cmp.Or(max(c.Budget, 0), baseBudget) + budgetPerEvent*len(t.Events), Exhaustive: c.options.Exhaustive,
	}
	return Verdict{}, false
}

// match first tries OTP's own behaviour. So a deviation is taken only where it is needed, and allowing one
// never refuses a trace.
func (c *Checker) match() match.Result {
	strict := c.options
	strict.Allowed = strict.Required
	r := c.matcher.Match(&c.index.History, strict)
	if !r.Accepted && c.options.Allowed != strict.Allowed {
		return c.matcher.Match(&c.index.History, c.options)
	}
	return r
}

func (c *Checker) conforming(root *match.Judgement) Verdict {
	end := &c.trace.Events[len(c.trace.Events)-1]
	v := Verdict{Covered: coverageOf(&c.index.History, root, end.Ending), Deviations: root.Taken}
	if end.Ending != Finished {
		v.Waits = c.subject().Waits(root, end.Ending == CutOff, end.Reason)
	}
	return v
}

func (c *Checker) violation() Verdict {
	d := c.subject().Diagnose(&c.matcher, c.options)
	return Verdict{
		Outcome: Violates, Rule: d.Rule.String(), Event: min(c.index.origin(d.At), len(c.trace.Events)-1), Allowed: d.Allowed, What: d.What,
		Missing: d.MissingAt, Symptom: d.Symptom, Causes: d.Causes, Suspects: d.Suspects, Deviations: d.Deviations,
	}
}

func (c *Checker) subject() diagnosis.Subject {
	var names labels
	return diagnosis.Subject{History: &c.index.History, Label: func(p Proc) string {
		if names == nil { // a run that was cut off needs none
			names = c.trace.labels()
		}
		return names.of(p)
	}}
}
