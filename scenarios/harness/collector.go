package harness

import (
	"slices"

	"github.com/supsim/supsim/model"
)

// collector builds a result from runs.
type collector struct {
	tally
	findings
	h      *Harness
	result Result
	broken map[group]bool
}

// group is a rule that is broken, perhaps in just one of several scenarios.
type group struct {
	rule     string
	scenario int // which of several scenarios, where each is to have failures of its own
}

// label says which run a note is of.
type label struct {
	index  int  // for the result
	origin int  // which of the given scenarios was played, or -1 for a generated one
	apart  bool // its failures are told apart from those of other scenarios
}

// note is what a collector needs to know of a run that did not conform.
type note struct {
	label
	group
	outcome  model.Outcome
	late     bool
	waived   []string
	cutShort bool
	run      *Run // nil if the collector has no use for it

	symptom          string
	causes, suspects []string
	splits           bool // more than one fault could lie behind its first cause
	needs            model.Features
	limits           model.Limits
}

func (l label) note(r *Run) note {
	v := &r.Verdict
	n := note{
		label: l, group: group{rule: v.Rule}, outcome: v.Outcome, late: v.Late, waived: r.Waived, cutShort: r.CutShort,
		symptom: v.Symptom, causes: v.Causes, suspects: v.Suspects, splits: len(v.Causes) > 0 && v.Deviations == 0,
	}
	if l.apart || n.rule == RuleExpect {
		n.scenario = l.origin
	}
	if len(n.causes) == 0 { // one of the harness's own rules
		n.symptom, n.causes = v.Rule, []string{v.Rule}
	}
	if n.outcome == model.Violates {
		n.needs, n.limits = r.uses(), r.Scenario.Exceeds()
	}
	return n
}

// uses returns the features that a failed run has used. That can be more than its scenario needs, as when a timeout
// kills a supervisor, or a name that is taken makes a start fail.
func (r *Run) uses() model.Features {
	const groups = model.HasOneForAll | model.HasRestForOne // either will do to show a fault in restarting a group
	features := r.Scenario.Needs()
	if i := slices.IndexFunc(modelRules, func(rule model.Rule) bool { return rule.Name == r.Verdict.Rule }); i >= 0 {
		features |= modelRules[i].Needs
	}
	if features&groups != 0 {
		features |= groups
	}
	for i := range r.Trace.Events {
		switch e := &r.Trace.Events[i]; {
		case e.Kind == model.Exited && e.Reason == model.ReasonKilled:
			features |= model.HasKill
		case e.Kind == model.Started && e.Result == model.StartNameTaken:
			features |= model.HasStartFailure | model.HasIntensity
		}
	}
	return features
}

func (h *Harness) newCollector() *collector {
	return &collector{
		h: h, findings: findings{shrinks: map[string]int{}}, broken: map[group]bool{},
		result: Result{Waived: map[string]int64{}},
	}
}

// fails reports whether a run is a violation that is not waived.
func (c *collector) fails(n *note) bool { return n.outcome == model.Violates && !c.h.waives(n.rule) }

// needsRun reports whether the collector may want the run of a note.
func (c *collector) needsRun(n *note) bool {
	return c.fails(n) && c.explaining(n) == nil || n.outcome == model.Unknown && c.result.FirstUnknown == nil
}

// enter notes a run. If it may show a new cause, enter returns a failure that has to be settled.
func (c *collector) enter(n note) *Failure {
	for _, rule := range n.waived {
		c.result.Waived[rule]++
	}
	if n.cutShort {
		c.result.CutShort++
	}
	if n.outcome == model.Unknown {
		if c.result.Unknown++; c.result.FirstUnknown == nil {
			c.result.FirstUnknown = n.run
		}
	}
	if !c.fails(&n) {
		return nil
	}
	c.broken[n.group] = true
	return c.admit(n)
}

// enterUnshrunk is enter for runs that are not shrunk.
func (c *collector) enterUnshrunk(n note) {
	if f := c.enter(n); f != nil {
		c.settle(f, f.Run)
	}
}

func (c *collector) close() *Result {
	r := &c.result
	r.Failures = slices.Clone(c.known)
	c.report(r)
	return r
}
