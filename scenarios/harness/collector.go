package harness

import (
	"math/bits"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
)

// collector builds a result from runs.
type collector struct {
	tally
	groups
	h      *Harness
	result Result
	broken map[breach]int64 // in how many runs
}

// breach is a rule that is broken, perhaps in just one of several scenarios.
type breach struct {
	rule     string
	scenario int
}

// label says which run a note is of.
type label struct {
	index  int  // for the result
	origin int  // which of the given scenarios was played, or -1 for a generated one
	apart  bool // its failures are told apart from those of other scenarios
}

// note is what a collector needs to know of a run that did not conform. It outlasts the borrowed run.
type note struct {
	label
	signature
	rule       string
	seed       uint64
	outcome    model.Outcome
	late       bool
	waived     []string
	cutShort   bool
	acceptedAs []string
	accepted   bool // its verdict is one of those
	run        *Run // nil if the collector has no use for it
}

func (l label) note(r *Run) note {
	v := &r.Verdict
	n := note{label: l, rule: v.Rule, seed: r.Seed, outcome: v.Outcome, late: v.Late, waived: r.Waived, cutShort: r.CutShort}
	n.acceptedAs, n.accepted = r.acceptedAs, r.isAccepted()
	if n.outcome == model.Violates {
		n.signature = signatureOf(r)
	}
	if l.apart || n.rule == RuleExpect {
		n.Scenario = l.origin
	}
	return n
}

func (n *note) breach() breach { return breach{n.rule, n.Scenario} }

func (h *Harness) newCollector() *collector {
	return &collector{h: h, broken: map[breach]int64{}, result: Result{Waived: map[string]int64{}, Accepted: map[string]int64{}}}
}

// fails reports whether a run is a violation that is neither waived nor accepted.
func (c *collector) fails(n *note) bool {
	return n.outcome == model.Violates && !c.h.waives(n.rule) && !n.accepted
}

// needsRun reports whether the collector may want the run of a note.
func (c *collector) needsRun(n *note) bool {
	return c.fails(n) && c.isNovel(&n.signature) || n.outcome == model.Unknown && c.result.FirstUnknown == nil
}

// enter notes a run. It returns a sample if that is to be shrunk and then settled.
func (c *collector) enter(n note) *sample {
	for _, rule := range n.waived {
		c.result.Waived[rule]++
	}
	for _, name := range n.acceptedAs {
		c.result.Accepted[name]++
	}
	if n.cutShort {
		c.result.CutShort++
	}
	if n.outcome == model.Unknown {
		if c.result.Unknown++; c.result.FirstUnknown == nil {
			c.result.FirstUnknown = &Finding{Run: n.run, Index: n.index, Title: "no verdict"}
		}
	}
	if !c.fails(&n) {
		return nil
	}
	c.broken[n.breach()]++
	return c.record(&n)
}

func (c *collector) close() *Result {
	r := &c.result
	r.Runs, r.Events, r.Endless, r.Digest = c.runs, c.events, c.endless, digest.Sum(c.digest)
	r.Failures, r.Deviations, r.Contradicted = c.findings(), deviationCounts(&c.deviations), deviationCounts(&c.contradicted)
	return r
}

// tally is the part of a result that is counted for every run, and so must be cheap.
type tally struct {
	runs, events, endless  int64
	digest                 uint64
	rules                  [128]int64
	situations, deviations [64]int64
	contradicted           [64]int64
	counts                 map[counted]int64 // of simulations
}

func (t *tally) count(r *Run) {
	t.runs++
	t.events += int64(len(r.Trace.Events))
	t.digest += digest.Mix(r.Digest() + r.Seed*golden)
	if t.cover(r); r.simulation != nil {
		t.countSimulation(r)
	}
}

func (t *tally) cover(r *Run) {
	countBits(&t.deviations, uint64(r.accepted.Deviations|r.taken))
	countBits(&t.contradicted, uint64(r.contradicted))
	if !r.judgedWhole() || r.Verdict.Outcome != model.Conforms && len(r.Waived) == 0 {
		return
	}
	if r.Ending() != model.Finished {
		t.endless++
	}
	for i := range r.accepted.Covered.EachRule() {
		t.rules[i]++
	}
	countBits(&t.situations, r.accepted.Covered.Situations)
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
	t.counts = addCounts(t.counts, other.counts)
	for i, n := range other.rules {
		t.rules[i] += n
	}
	for i := range t.situations {
		t.situations[i] += other.situations[i]
		t.deviations[i] += other.deviations[i]
		t.contradicted[i] += other.contradicted[i]
	}
}
