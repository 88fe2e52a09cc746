package harness

import (
	"cmp"
	"maps"
	"slices"

	"github.com/supsim/supsim/model"
)

// groups sorts the samples of a census by cause. Two have one cause if the model names a common cause for them, and
// one's scenario uses every feature that the other's shrunk scenario needs. For example, two runs break
// call-count-children in the same way. The first shrinks to a pool. If the second has a pool too, it joins the first.
// If not, it is shrunk, and may be a new finding.
//
// A search, a resumed one and a merge all take these steps, over the same samples in the same order.
type groups struct {
	census
	// A shard shrinks every sample, as it cannot know which ones the other shards' findings explain.
	shrinksAll bool

	known     []*sample // the one that is shown of each finding
	shrinking []*sample
	shrinks   map[string]int64 // by symptom
}

// membership is what grouping has made of a sample.
type membership struct {
	joined   *sample   // whose finding it belongs to, if not its own
	patterns []pattern // of the runs that join it
	waiting  []*sample // that may have its cause, while it is shrunk
}

// leader returns the sample that is shown for the finding that s belongs to.
func (s *sample) leader() *sample {
	for s.joined != nil {
		s = s.joined
	}
	return s
}

// pattern describes some runs of a finding.
type pattern struct {
	classKey
	needs model.Features
}

// matches reports whether a run has what the pattern needs, and its cause among the given ones.
func (p pattern) matches(s *signature, causes []string) bool {
	return p.Scenario == s.Scenario && s.Uses.Has(p.needs) && slices.Contains(causes, p.Cause)
}

// own is the pattern of the shrunk run.
func (s *sample) own() pattern { return pattern{s.Shrunk.key(), s.Finding.Needs} }

// milder is the pattern of the runs in which the fault of an unsafe one does no further harm.
func (s *sample) milder() pattern {
	return pattern{classKey{s.Shrunk.Scenario, s.Shrunk.Milder}, s.Finding.Needs}
}

// accountsFor reports whether a run has what the shrunk run needs, and its cause among the given ones.
func (s *sample) accountsFor(run *signature, causes []string) bool {
	return s.own().matches(run, causes) || s.milder().matches(run, causes)
}

// explaining returns the leader of the finding that a run belongs to, or nil.
func (g *groups) explaining(s *signature) *sample {
	for i := range s.Causes { // the likeliest goes first
		for _, leader := range g.known {
			if slices.ContainsFunc(leader.patterns, func(p pattern) bool { return p.matches(s, s.Causes[i:i+1]) }) {
				return leader
			}
		}
	}
	for _, leader := range g.known {
		if leader.accountsFor(s, s.Suspects) { // its fault may have acted unseen, in a race
			return leader
		}
	}
	return nil
}

// record counts a violation. It returns a sample if that is to be shrunk and then settled.
func (g *groups) record(n *note) *sample {
	g.class(n.key()).count(n.rule, n.traits(), 1)
	s := &sample{Index: n.index, Seed: n.seed, Rule: n.rule, Found: n.signature}
	if !g.keep(s) {
		return nil
	}
	unexplained := g.admit(s)
	if s.joined == nil || g.shrinksAll {
		s.Finding = &Finding{Run: n.run, Index: n.index, Count: 1}
	}
	if unexplained || g.shrinksAll {
		return s
	}
	return nil
}

// admit reports whether a sample may have a new cause. If not, it joins a finding, or waits for one that is being shrunk.
func (g *groups) admit(s *sample) bool {
	if s.joined = g.explaining(&s.Found); s.joined != nil {
		return false
	}
	for _, other := range g.shrinking {
		if (pattern{classKey: other.Found.key()}).matches(&s.Found, s.Found.Causes) {
			other.waiting = append(other.waiting, s)
			return false
		}
	}
	g.shrinking = append(g.shrinking, s)
	return true
}

// setShrunk gives a sample its shrunk run. Whole says that shrinking was not cut short.
func (s *sample) setShrunk(shrunk *Run, whole bool) {
	f := s.Finding
	f.shrunk, f.Run, s.Shrunk = shrunk != f.Run, shrunk, signatureOf(shrunk)
	s.Shrunk.Scenario, s.Cut = s.Found.Scenario, !whole
	// More than one fault could lie behind a cause of the model's, unless it is a deviation.
	if f.shrunk && whole && len(f.Verdict.Causes) > 0 && f.Verdict.Deviations == 0 {
		s.Needs = shrunk.Scenario.Needs()
	}
}

// maxShrinks is how many runs of one symptom are shrunk to look for another cause.
const maxShrinks = 4

// settle groups a sample that has been shrunk, and reports whether it is a new finding. Those that waited for it must
// be admitted again.
func (g *groups) settle(s *sample) (isNew bool) {
	if s.joined != nil {
		return false
	}
	g.shrinking = slices.DeleteFunc(g.shrinking, func(other *sample) bool { return other == s })
	g.shrinks = addCounts(g.shrinks, map[string]int64{s.Found.Symptom: 1})
	if s.Finding.Needs = s.Needs; g.shrinks[s.Found.Symptom] >= maxShrinks {
		s.Finding.Needs = 0
	}
	own := s.own()
	asFound := pattern{s.Found.key(), own.needs & s.Found.Uses}
	if asFound.Cause != own.Cause {
		asFound.Cause = s.Found.Symptom
	}
	s.patterns = []pattern{asFound}
	if same := g.explaining(&s.Shrunk); same != nil {
		same.absorb(s)
		return false
	}
	s.patterns = append(s.patterns, own, s.milder())
	// A cause that is more than a symptom, such as a missed exit, is one finding. Only a simpler run replaces it.
	for _, earlier := range g.known {
		if own.Cause != s.Shrunk.Symptom && earlier.Shrunk.key() == own.classKey && !earlier.Shrunk.Uses.Has(own.needs) {
			earlier.absorb(s)
			return false
		}
	}
	g.known = append(slices.DeleteFunc(g.known, func(earlier *sample) bool {
		if shrunk := &earlier.Shrunk; s.accountsFor(shrunk, shrunk.Causes) || s.accountsFor(shrunk, shrunk.Suspects) {
			s.absorb(earlier)
		}
		return earlier.joined != nil
	}), s)
	return true
}

func (s *sample) absorb(other *sample) {
	other.joined, s.patterns = s, append(s.patterns, other.patterns...)
}

// adopt takes in the failing runs of results, as if they were played now. If a sample's shrinking is needed and was
// not finished, it asks redo to shrink and settle it, which reports whether it could.
func (g *groups) adopt(results []*Result, redo func(*sample) bool) {
	var samples []*sample
	for _, r := range results {
		part := r.census()
		for _, class := range part.Classes {
			sum := g.class(class.classKey)
			sum.Rules, sum.Traits = addCounts(sum.Rules, class.Rules), addCounts(sum.Traits, class.Traits)
		}
		samples = append(samples, part.Samples...)
	}
	slices.SortStableFunc(samples, func(a, b *sample) int { return cmp.Compare(a.Index, b.Index) })
	for _, original := range samples {
		s := *original
		if s.membership = (membership{}); !g.keep(&s) || !g.admit(&s) && !g.shrinksAll {
			continue
		}
		if (s.Finding == nil || s.Cut) && redo(&s) {
			continue
		}
		if s.Finding == nil { // without a scheduler, a shard shrinks only what its own findings do not explain
			run := &Run{Seed: s.Seed, Verdict: model.Verdict{Outcome: model.Violates, Rule: s.Rule, Causes: s.Found.Causes}}
			run.Summary = run.summary()
			s.Finding, s.Shrunk = &Finding{Run: run, Index: s.Index}, s.Found
		}
		g.settle(&s)
	}
}

// findings counts the runs of each finding, and lists the findings in the order in which they are shown.
func (g *groups) findings() []*Finding {
	var unsafe, others []*Finding
	for _, s := range slices.SortedStableFunc(slices.Values(g.known), func(a, b *sample) int { return cmp.Compare(a.Index, b.Index) }) {
		f := s.Finding
		f.Count, f.Also, f.scenario, f.limits = 0, nil, s.Found.Scenario, s.Shrunk.Limits
		if isUnsafe(s.Shrunk.Symptom) {
			unsafe = append(unsafe, f)
		} else {
			others = append(others, f)
		}
	}
	byClass := map[classKey][]*sample{}
	for _, s := range g.Samples {
		byClass[s.Found.key()] = append(byClass[s.Found.key()], s)
		// A run that is here only on suspicion may be another fault's.
		if leader := s.leader(); s == leader || slices.Contains(s.Found.Causes, leader.own().Cause) {
			leader.Finding.limits &= s.Found.Limits
		}
	}
	for key, samples := range byClass {
		g.class(key).divide(samples)
	}
	return append(unsafe, others...)
}

// divide counts the runs of a class toward the findings of its samples. They go with the first sample, but for those
// that lack a trait of its finding. Those go with the first sample that lacks it.
func (c *class) divide(samples []*sample) {
	left, first := maps.Clone(c.Rules), samples[0].leader()
	for _, s := range samples {
		left[s.Rule]--
		if f := s.leader().Finding; s.joined == nil {
			f.add(f.Verdict.Rule, 1) // shrinking may have changed the rule
		} else {
			f.add(s.Rule, 1)
		}
	}
	needed := append(first.own().needs.Words(), first.own().Cause)
	slices.SortStableFunc(needed, func(a, b string) int { return cmp.Compare(c.Traits[a], c.Traits[b]) })
	for _, trait := range needed {
		var lacking []*sample
		for i, traits := range c.sampled {
			if !slices.Contains(traits, trait) {
				lacking = append(lacking, samples[i])
			}
		}
		if len(lacking) > 0 && lacking[0].leader() != first {
			s := lacking[0]
			runs := min(c.runs()-c.Traits[trait]-int64(len(lacking)), left[s.Rule])
			left[s.Rule] -= runs
			s.leader().Finding.add(s.Rule, runs)
			break // the runs that lack another trait may be the same ones
		}
	}
	for rule, runs := range left {
		first.Finding.add(rule, runs)
	}
}
