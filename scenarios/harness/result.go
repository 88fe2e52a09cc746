package harness

import (
	"cmp"
	"math/bits"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
)

// Result sums up many runs.
type Result struct {
	Runs, Events int64
	// Digest is a sum of one hash for each run, so the digests of a search's parts add up to that of the whole.
	Digest uint64

	Failures []*Failure       // one for each cause, in the order found; for RuleExpect, one for each scenario
	Waived   map[string]int64 // how many runs broke each waived rule
	CutShort int64            // runs that were judged only up to a waived violation

	Unknown      int64 // runs with no verdict
	FirstUnknown *Run
	Endless      int64 // conforming runs that were stuck, or cut off

	// These say how many of the runs that were judged to their end exercised each rule, reached each situation,
	// and took each deviation. Those with no run are absent.
	Rules, Situations, Deviations map[string]int64

	// Next is the index of the first run that a search did not play, from which another can go on.
	Next int
}

// MostlyCutShort reports whether waivers cut nine runs in ten short. Such a search has no verdict.
func (r *Result) MostlyCutShort() bool { return r.CutShort > 0 && r.CutShort*10 >= r.Runs*9 }

// Add adds the runs of another result. Failures are listed as they come: two of one cause stay two.
// It is for cmd/simrun, and no API.
func (r *Result) Add(other *Result) {
	r.Runs += other.Runs
	r.Events += other.Events
	r.Digest += other.Digest
	r.CutShort += other.CutShort
	r.Unknown += other.Unknown
	r.Endless += other.Endless
	r.Failures = append(r.Failures, other.Failures...)
	r.FirstUnknown = cmp.Or(r.FirstUnknown, other.FirstUnknown)
	r.Waived, r.Deviations = addCounts(r.Waived, other.Waived), addCounts(r.Deviations, other.Deviations)
	r.Rules, r.Situations = addCounts(r.Rules, other.Rules), addCounts(r.Situations, other.Situations)
}

func addCounts(sum, counts map[string]int64) map[string]int64 {
	if sum == nil {
		sum = map[string]int64{}
	}
	for name, n := range counts {
		sum[name] += n
	}
	return sum
}

// tally is the part of a result that is counted for every run, and so must be cheap.
type tally struct {
	runs, events, endless  int64
	digest                 uint64
	rules                  []int64
	situations, deviations [64]int64
}

var modelRules = model.Rules()

func (t *tally) count(r *Run) {
	t.runs++
	t.events += int64(len(r.Trace.Events))
	t.digest += digest.Mix(r.Digest() + r.Seed*golden)
	t.cover(r)
}

func (t *tally) cover(r *Run) {
	if !r.judgedWhole() || r.Verdict.Outcome != model.Conforms && len(r.Waived) == 0 {
		return
	}
	if r.ending() != model.Finished {
		t.endless++
	}
	if t.rules == nil {
		t.rules = make([]int64, len(modelRules))
	}
	for i := range r.whole.Covered.EachRule() {
		t.rules[i]++
	}
	countBits(&t.situations, r.whole.Covered.Situations)
	countBits(&t.deviations, uint64(r.whole.Deviations))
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
	if t.rules == nil {
		t.rules = make([]int64, len(modelRules))
	}
	for i, n := range other.rules {
		t.rules[i] += n
	}
	for i := range t.situations {
		t.situations[i] += other.situations[i]
		t.deviations[i] += other.deviations[i]
	}
}

func (t *tally) report(r *Result) {
	r.Runs, r.Events, r.Endless, r.Digest = t.runs, t.events, t.endless, t.digest
	r.Rules, r.Situations, r.Deviations = map[string]int64{}, map[string]int64{}, map[string]int64{}
	put := func(counts map[string]int64, name string, n int64) {
		if n > 0 {
			counts[name] = n
		}
	}
	for i, n := range t.rules {
		put(r.Rules, modelRules[i].Name, n)
	}
	for i, situation := range model.Situations() {
		put(r.Situations, situation.Name, t.situations[i])
	}
	for i, n := range t.deviations {
		for _, name := range (model.Profile{Deviations: 1 << i}).Names() {
			put(r.Deviations, name, n)
		}
	}
}
