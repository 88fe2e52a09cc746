package harness

import (
	"cmp"
	"slices"

	"github.com/supsim/supsim/model"
)

// Two failing runs have one cause if the model names a common cause for them, and one's scenario uses every feature
// that the other's shrunk scenario needs. For example, two runs break call-count-children in the same way. The first
// shrinks to a pool. If the second has a pool too, it joins the first. If not, it is shrunk, and may be a new finding.

// signature is what tells the cause of a failing run.
type signature struct {
	Scenario int            `json:"scenario,omitempty"` // which of several, where each is to have findings of its own
	Symptom  string         `json:"symptom"`
	Causes   []string       `json:"causes"`
	Suspects []string       `json:"suspects,omitempty"`
	Needs    model.Features `json:"needs"`

	ambiguous bool         // more than one fault could lie behind its first cause
	limits    model.Limits // that would rule it out
}

// pattern describes some runs of a finding.
type pattern struct {
	Scenario int            `json:"scenario,omitempty"`
	Cause    string         `json:"cause"`
	Needs    model.Features `json:"needs"`
}

// matches reports whether a run has what the pattern needs, and its cause among the given ones.
func (p pattern) matches(s *signature, causes []string) bool {
	return p.Scenario == s.Scenario && s.Needs.Has(p.Needs) && slices.Contains(causes, p.Cause)
}

// grouping is what is known of the cause of a finding. A result's file keeps it, for [Result.Add].
type grouping struct {
	Found    signature `json:"found"` // of the first run, as it was found
	Shrunk   signature `json:"shrunk"`
	Patterns []pattern `json:"patterns"`

	limits  model.Limits // that rule out every one of the runs with its cause
	shrunk  bool
	waiting []note // runs that may have its cause, while it is shrunk
}

// own is the pattern of the shrunk run.
func (f *Finding) own() pattern {
	return pattern{f.Shrunk.Scenario, cmp.Or(f.Shrunk.Causes...), f.Needs}
}

// signatureOf reads a violation. Scenario is for the caller to set.
func signatureOf(r *Run) signature {
	v := &r.Verdict
	s := signature{
		Symptom: v.Symptom, Causes: v.Causes, Suspects: v.Suspects, Needs: r.uses(),
		ambiguous: len(v.Causes) > 0 && v.Deviations == 0, limits: r.Scenario.Exceeds(),
	}
	if len(s.Causes) == 0 { // one of the harness's own rules, or a property
		s.Symptom, s.Causes = v.Rule, []string{v.Rule}
	}
	return s
}

// Either of these will do to show a fault in restarting a group.
const groupRestarts = model.HasOneForAll | model.HasRestForOne

// uses returns the features that a failed run has used. That can be more than its scenario needs, as when a timeout
// kills a supervisor, or a name that is taken makes a start fail.
func (r *Run) uses() model.Features {
	rule, _ := findRule(r.Verdict.Rule)
	if r.simulation != nil {
		return 0
	}
	features := r.Scenario.Needs() | rule.Needs
	if features&groupRestarts != 0 {
		features |= groupRestarts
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

// maxShrinks is how many runs of one symptom are shrunk to look for another cause.
const maxShrinks = 4

// groups sorts violations by cause.
type groups struct {
	known     []*Finding
	shrinking []*Finding
	shrinks   map[string]int // by symptom
}

// explaining returns the finding that a run belongs to, or nil. Once it has one for a run, it always has.
func (g *groups) explaining(s *signature) *Finding {
	for i := range s.Causes { // the likeliest goes first
		for _, f := range g.known {
			if slices.ContainsFunc(f.Patterns, func(p pattern) bool { return p.matches(s, s.Causes[i:i+1]) }) {
				return f
			}
		}
	}
	for _, f := range g.known {
		if f.own().matches(s, s.Suspects) { // its fault may have acted unseen, in a race
			return f
		}
	}
	return nil
}

// admit takes a violation. If it may have a new cause, admit returns a finding, which is to be shrunk and then settled.
func (g *groups) admit(n note) *Finding {
	if f := g.explaining(&n.signature); f != nil {
		f.add(n.rule, 1)
		f.narrowLimits(n.Causes, n.limits)
		return nil
	}
	for _, f := range g.shrinking {
		if f.Found.Scenario == n.Scenario && slices.Contains(n.Causes, f.Found.Causes[0]) {
			f.waiting = append(f.waiting, n)
			return nil
		}
	}
	f := &Finding{Run: n.run, Index: n.index, Count: 1, grouping: grouping{Found: n.signature, limits: n.limits}}
	g.shrinking = append(g.shrinking, f)
	return f
}

// settle gives a finding its shrunk run, and reports whether it is a new one. Whole says that shrinking was not
// cut short. The runs that waited for it must be admitted again.
func (g *groups) settle(f *Finding, shrunk *Run, whole bool) (isNew bool, waiting []note) {
	g.shrinking = slices.DeleteFunc(g.shrinking, func(other *Finding) bool { return other == f })
	waiting, f.waiting = f.waiting, nil
	f.shrunk, f.Run, f.Shrunk = shrunk != f.Run, shrunk, signatureOf(shrunk)
	f.Shrunk.Scenario = f.Found.Scenario
	f.limits &= f.Shrunk.limits

	g.shrinks[f.Found.Symptom]++
	if f.shrunk && whole && f.Shrunk.ambiguous && g.shrinks[f.Found.Symptom] < maxShrinks {
		f.Needs = shrunk.Scenario.Needs()
	}
	asFound := pattern{f.Found.Scenario, f.Found.Symptom, f.Needs & f.Found.Needs}
	if f.Found.Causes[0] == f.Shrunk.Causes[0] {
		asFound.Cause = f.Found.Causes[0]
	}
	f.Patterns = []pattern{asFound}
	return g.file(f), waiting
}

// file adds a shrunk finding to the one that explains it, or else makes it a new one, which may explain earlier ones.
func (g *groups) file(f *Finding) (isNew bool) {
	if same := g.explaining(&f.Shrunk); same != nil {
		same.absorb(f)
		return false
	}
	own := f.own()
	f.addPatterns(own)
	// A cause that is more than a symptom, such as a missed exit, is one finding. Only a simpler run replaces it.
	for _, earlier := range g.known {
		if p := earlier.own(); own.Cause != f.Shrunk.Symptom && p.Cause == own.Cause && p.Scenario == own.Scenario && !earlier.Shrunk.Needs.Has(own.Needs) {
			earlier.absorb(f)
			return false
		}
	}
	g.known = append(slices.DeleteFunc(g.known, func(earlier *Finding) bool {
		s := &earlier.Shrunk
		explained := own.matches(s, s.Causes) || own.matches(s, s.Suspects)
		if explained {
			f.absorb(earlier)
		}
		return explained
	}), f)
	return true
}

// regroup takes the findings of several parts of a search as that search would have: in the order of their runs.
func regroup(list []*Finding) []*Finding {
	var g groups
	for _, f := range sortByIndex(list) {
		if same := g.explaining(&f.Found); same != nil {
			same.absorb(f)
		} else {
			g.file(f)
		}
	}
	return unsafeFirst(g.known)
}

// unsafeFirst puts findings in the order in which they are shown.
func unsafeFirst(list []*Finding) []*Finding {
	var unsafe, others []*Finding
	for _, f := range sortByIndex(list) {
		if isUnsafe(f.Shrunk.Symptom) {
			unsafe = append(unsafe, f)
		} else {
			others = append(others, f)
		}
	}
	return append(append(list[:0], unsafe...), others...)
}

func sortByIndex(list []*Finding) []*Finding {
	slices.SortStableFunc(list, func(a, b *Finding) int { return cmp.Compare(a.Index, b.Index) })
	return list
}

func (f *Finding) absorb(other *Finding) {
	for rule, count := range other.Rules() {
		f.add(rule, count)
	}
	f.narrowLimits(other.Shrunk.Causes, other.limits)
	f.addPatterns(other.Patterns...)
}

// narrowLimits ignores a run that is here only on suspicion, as it may be another fault's.
func (f *Finding) narrowLimits(causes []string, limits model.Limits) {
	if slices.Contains(causes, f.own().Cause) {
		f.limits &= limits
	}
}

func (f *Finding) addPatterns(patterns ...pattern) {
	for _, p := range patterns {
		if !slices.Contains(f.Patterns, p) {
			f.Patterns = append(f.Patterns, p)
		}
	}
}
