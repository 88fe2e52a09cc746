package model

import "time"

// Checker judges many traces and reuses its memory. The zero value is ready; it is not safe for concurrent use.
type Checker struct {
	index
	timing
	trace   *Trace
	dialect Dialect
	// explain asks for the best account of a violation, where otherwise only the fact matters.
	explain  bool
	labels   labels
	budget   int // how many more messages may be served, over all orders tried
	machines []*machine
	depth    int
}

// A conforming trace costs about one try per message. The rest pays for backtracking through races.
const (
	baseBudget     = 2_000_000
	budgetPerEvent = 20
)

// Check judges a trace.
func (c *Checker) Check(t *Trace) Verdict {
	c.trace, c.dialect, c.labels, c.explain = t, t.Dialect, nil, false
	c.dialect.Slack = min(max(t.Dialect.Slack, 0), endOfTime)
	if n := len(t.Events); n > 0 && t.Events[n-1].At >= endOfTime {
		return Verdict{Outcome: Unknown, Why: "the run lasts longer than the 73 years that the checker can reckon with"}
	}
	if at, due := c.index.build(t); due != "" {
		return Verdict{Outcome: Violates, Rule: rules[wellFormed].Name, Event: int(at), Allowed: []string{due}}
	}
	if len(c.procs) < 2 {
		return Verdict{Outcome: Unknown, Why: "the trace has no supervisor in it"}
	}
	j := c.pass(c.dialect.Slack)
	switch {
	case j.accepted && !c.ended:
		return Verdict{Outcome: Unknown, Why: "the trace stops without an end event, so more may have been owed"}
	case j.accepted:
		return c.conforming(j)
	case c.budget < 0:
		return Verdict{Outcome: Unknown, Why: "too many things race for the checker to try all their orders"}
	}
	if slack := c.dialect.Slack; slack > 0 {
		if patient := c.pass(endOfTime); !patient.accepted && c.budget >= 0 {
			return c.violation(endOfTime)
		}
		v := c.violation(slack)
		v.Outcome, v.Late = Unknown, true
		v.Why = "only lateness, of more than " + slack.String() + ", speaks against the trace: the machine may have been busy"
		return v
	}
	return c.violation(0)
}

// pass judges the whole trace once, with the given slack.
func (c *Checker) pass(slack time.Duration) judgement {
	c.timing.build(&c.index, slack, c.dialect.Slack == 0)
	c.budget = baseBudget + budgetPerEvent*len(c.events)
	for i := range c.procs {
		c.procs[i].judgements = c.procs[i].judgements[:0]
	}
	j := c.judge(&c.procs[1], c.undisturbed())
	first := objection{at: c.never}
	if !j.accepted {
		first = j.objection
	}
	c.checkFaults(&first)
	c.checkLostCalls(&first, &j.covered)
	if c.named {
		c.checkNames(&first, &j.covered)
	}
	j.accepted, j.objection = j.accepted && first.at == c.never, first
	return j
}

// violation names the rule that a refused trace breaks.
func (c *Checker) violation(slack time.Duration) Verdict {
	c.explain, c.labels = true, c.trace.labels()
	found := c.pass(slack).objection
	if c.dialect.Features.Has(HasArrivalOrder) {
		c.explain = false
		c.dialect.Features &^= HasArrivalOrder
		if c.pass(slack).accepted {
			found.rule = arrivalOrder
		}
	}
	return Verdict{
		Outcome: Violates, Rule: rules[found.rule].Name,
		Event: min(int(found.at), len(c.events)-1), Allowed: found.allowed,
	}
}

func (c *Checker) conforming(j judgement) Verdict {
	v := Verdict{Covered: j.covered}
	v.Covered.exercise(wellFormed)
	v.Covered.exercise(noCause)
	v.Covered.exercise(supervisorCrash)
	if ending := c.events[c.end].Ending; ending != Finished {
		v.Covered.reachIf(ending == Stuck, runStuck)
		v.Covered.reachIf(ending == CutOff, runEndless)
		v.Waits = c.describeWaits(j.waits, ending)
	}
	return v
}
