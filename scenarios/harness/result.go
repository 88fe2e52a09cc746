package harness

import (
	"math/bits"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
)

// Result sums up many runs.
type Result struct {
	Runs, Events int64
	// Digest is a sum of one hash for each run, so the digests of a search's parts add up to that of the whole.
	Digest uint64

	Failures []*Failure       // one for each broken rule, in the order found; for RuleExpect, one for each scenario
	Waived   map[string]int64 // how many runs broke each waived rule

	Unknown      int64 // runs with no verdict
	FirstUnknown *Run
	Endless      int64 // conforming runs that were stuck, or restarted forever

	// Rules and Situations say how many conforming runs exercised each. Those never reached are absent.
	Rules, Situations map[string]int64

	// Next is the index of the first run that a search did not play, from which another can go on.
	Next int
}

// Failure is the first run that broke a rule.
type Failure struct {
	*Run
	Index  int   // of the run, counted from 0; negative for a scenario of a search's Suite
	Count  int64 // how many runs broke the rule
	Shrunk bool  // Run is no longer the run as it was found
}

// tally is the part of a result that is counted for every run, and so must be cheap.
type tally struct {
	runs, events, endless int64
	digest                uint64
	rules, situations     [64]int64
}

func (t *tally) count(r *Run) {
	t.runs++
	t.events += int64(len(r.Trace.Events))
	t.digest += digest.Mix(r.Digest() + r.Seed*golden)
	t.cover(r)
}

func (t *tally) cover(r *Run) {
	if r.Verdict.Outcome != model.Conforms {
		return
	}
	if r.ending() != model.Finished {
		t.endless++
	}
	countBits(&t.rules, r.Verdict.Covered.Rules)
	countBits(&t.situations, r.Verdict.Covered.Situations)
}

func countBits(counts *[64]int64, set uint64) {
	for ; set != 0; set &= set - 1 {
		counts[bits.TrailingZeros64(set)]++
	}
}

func (t *tally) add(other *tally) {
	t.runs += other.runs
	t.events += other.events
	t.endless += other.endless
	t.digest += other.digest
	for i := range t.rules {
		t.rules[i] += other.rules[i]
		t.situations[i] += other.situations[i]
	}
}

// ledger builds a result.
type ledger struct {
	tally
	waivers  []string
	result   Result
	failures map[group]*Failure
}

// group is what failures are told apart by.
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

// note is what a ledger needs to know of a run.
type note struct {
	label
	group
	outcome model.Outcome
	late    bool
	run     *Run // nil if an earlier note of the same group and outcome has one
}

func (l label) note(r *Run) note {
	n := note{label: l, group: group{rule: r.Verdict.Rule}, outcome: r.Verdict.Outcome, late: r.Verdict.Late}
	if l.apart || n.rule == RuleExpect {
		n.scenario = l.origin
	}
	return n
}

func (h *Harness) newLedger() *ledger {
	return &ledger{waivers: h.Waived, failures: map[group]*Failure{}, result: Result{Waived: map[string]int64{}}}
}

func (l *ledger) waives(rule string) bool { return slices.Contains(l.waivers, rule) }

// enter notes a run that did not conform, and returns its failure if it is the first of its group.
func (l *ledger) enter(n note) *Failure {
	switch {
	case n.outcome == model.Conforms:
	case n.outcome == model.Unknown:
		if l.result.Unknown++; l.result.FirstUnknown == nil {
			l.result.FirstUnknown = n.run
		}
	case l.waives(n.rule):
		l.result.Waived[n.rule]++
	case l.failures[n.group] != nil:
		l.failures[n.group].Count++
	default:
		f := &Failure{Run: n.run, Index: n.index, Count: 1}
		l.failures[n.group] = f
		l.result.Failures = append(l.result.Failures, f)
		return f
	}
	return nil
}

func (l *ledger) close() *Result {
	r := &l.result
	r.Runs, r.Events, r.Endless, r.Digest = l.runs, l.events, l.endless, l.digest
	r.Rules, r.Situations = map[string]int64{}, map[string]int64{}
	for i, rule := range model.Rules() {
		if l.rules[i] > 0 {
			r.Rules[rule.Name] = l.rules[i]
		}
	}
	for i, situation := range model.Situations() {
		if l.situations[i] > 0 {
			r.Situations[situation.Name] = l.situations[i]
		}
	}
	return r
}
