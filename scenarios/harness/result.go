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
	Endless      int64 // conforming runs that were stuck, or restarted for ever

	// Rules and Situations say how many conforming runs exercised each. Those never reached are absent.
	Rules, Situations map[string]int64

	// Next is the index of the first run that a search did not play, from which another can go on.
	Next int
}

// Failure is the first run that broke a rule.
type Failure struct {
	*Run
	Index int   // of the run, counted from 0; negative for a scenario of a search's Suite
	Count int64 // how many runs broke the rule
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
	if events := r.Trace.Events; len(events) > 0 && events[len(events)-1].Ending != model.Finished {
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
