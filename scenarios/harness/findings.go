package harness

import (
	"maps"
	"slices"

	"github.com/supsim/supsim/model"
)

// Failure is one finding: the runs that fail for one cause, and the first of them.
//
// Two runs count as one cause if the model names a common cause for them, and one's scenario uses every feature
// that the other's shrunk scenario needs. So two faults under one rule are told apart by what it takes to show them.
type Failure struct {
	*Run
	Index  int   // of the run, counted from 0; negative for a scenario of a search's Suite
	Count  int64 // how many runs fail so
	Shrunk bool  // Run is no longer the run as it was found

	Needs model.Features // what it takes to show the cause, as far as shrinking tells

	*evidence
}

// Rules says how many of the runs broke each rule.
func (f *Failure) Rules() map[string]int64 {
	if f.evidence == nil {
		return map[string]int64{f.Verdict.Rule: f.Count}
	}
	return maps.Clone(f.rules)
}

// evidence is what is known of the runs of a failure.
type evidence struct {
	rules    map[string]int64
	limits   model.Limits // that rule out every one of the runs
	partly   bool         // its shrinking was cut short
	own      pattern      // of its shrunk run
	patterns []pattern
	first    note
	waiting  []note // runs that may have its cause, while it is shrunk
}

// pattern describes the runs of a finding.
type pattern struct {
	scenario int
	cause    string
	needs    model.Features
}

func (p pattern) fits(n *note) bool {
	return p.scenario == n.scenario && n.needs.Has(p.needs) && slices.Contains(n.causes, p.cause)
}

// mayHideIn reports whether a run gave the cause a chance to act unseen.
func (p pattern) mayHideIn(n *note) bool {
	return p.scenario == n.scenario && n.needs.Has(p.needs) && slices.Contains(n.suspects, p.cause)
}

// maxShrinks is how many runs of one symptom are shrunk to look for another cause.
const maxShrinks = 4

// findings sorts violations by cause.
type findings struct {
	known     []*Failure
	shrinking []*Failure
	shrinks   map[string]int // by symptom
}

// explaining returns the finding that a run belongs to, or nil. Once it has one for a run, it always has.
func (fs *findings) explaining(n *note) *Failure {
	// The likeliest cause goes first.
	for _, cause := range n.causes {
		for _, f := range fs.known {
			if slices.ContainsFunc(f.patterns, func(p pattern) bool { return p.cause == cause && p.fits(n) }) {
				return f
			}
		}
	}
	for _, f := range fs.known {
		if f.own.mayHideIn(n) {
			return f
		}
	}
	return nil
}

// admit takes a violation. If it may have a new cause, admit returns a failure, which is to be shrunk and then settled.
func (fs *findings) admit(n note) *Failure {
	if f := fs.explaining(&n); f != nil {
		f.count(&n)
		return nil
	}
	for _, f := range fs.shrinking {
		if f.first.scenario == n.scenario && slices.Contains(n.causes, f.first.causes[0]) {
			f.waiting = append(f.waiting, n)
			return nil
		}
	}
	f := &Failure{Run: n.run, Index: n.index, evidence: &evidence{rules: map[string]int64{}, limits: n.limits, first: n}}
	f.count(&n)
	fs.shrinking = append(fs.shrinking, f)
	return f
}

func (f *Failure) count(n *note) {
	f.Count++
	f.rules[n.rule]++
	f.limits &= n.limits
}

// settle files a failure with its shrunk run, and reports whether it is a new finding.
// The runs that waited for it must be admitted again.
func (fs *findings) settle(f *Failure, shrunk *Run) (isNew bool, waiting []note) {
	fs.shrinking = slices.DeleteFunc(fs.shrinking, func(other *Failure) bool { return other == f })
	found, small := f.first, f.first.note(shrunk)
	waiting, f.waiting = f.waiting, nil
	f.Shrunk, f.Run, f.first = shrunk != f.Run, shrunk, small
	f.limits &= small.limits

	fs.shrinks[found.symptom]++
	if f.Shrunk && !f.partly && small.splits && fs.shrinks[found.symptom] < maxShrinks {
		f.Needs = shrunk.Scenario.Needs()
	}
	asFound := pattern{found.scenario, found.symptom, f.Needs & found.needs}
	if found.causes[0] == small.causes[0] {
		asFound.cause = found.causes[0]
	}
	f.patterns = []pattern{asFound}
	if same := fs.explaining(&small); same != nil {
		same.absorb(f)
		return false, waiting
	}
	f.own = pattern{small.scenario, small.causes[0], f.Needs}
	f.patterns = append(f.patterns, f.own)
	fs.known = append(slices.DeleteFunc(fs.known, func(earlier *Failure) bool {
		if !f.own.fits(&earlier.first) && !f.own.mayHideIn(&earlier.first) {
			return false
		}
		f.absorb(earlier)
		return true
	}), f)
	return true, waiting
}

func (f *Failure) absorb(other *Failure) {
	f.Count += other.Count
	for rule, count := range other.rules {
		f.rules[rule] += count
	}
	f.limits &= other.limits
	f.patterns = append(f.patterns, other.patterns...)
}
