package harness

import (
	"cmp"
	"slices"

	"github.com/supsim/supsim/model"
)

// census is all that grouping knows of the failing runs. It counts the runs of each likeliest cause, and keeps a few
// as samples: the first, and each that is the first to do without some trait, or some pair of traits.
//
// For example, a run with a pool breaks call-count-children. If the fault needs the pool, then the first such run
// without one has another fault. That run is a sample, whatever shrinking will say of either.
//
// A run that is the first of its kind in a search is also the first in its shard. So the censuses of the shards add
// up to that of the whole, and give the same findings. Their size is bounded by the number of traits.
type census struct {
	Classes []class   `json:"classes"`
	Samples []*sample `json:"samples"` // in the order in which they are grouped
}

// class counts the runs that have one likeliest cause.
type class struct {
	classKey
	Rules  map[string]int64 `json:"rules"`  // how many broke each
	Traits map[string]int64 `json:"traits"` // how many have each

	sampled [][]string // the traits of each sample
}

type classKey struct {
	Scenario int    `json:"scenario,omitempty"`
	Cause    string `json:"cause"`
}

// sample is a failing run that takes part in grouping.
type sample struct {
	Index int       `json:"run"`
	Seed  uint64    `json:"seed"`
	Rule  string    `json:"rule"`
	Found signature `json:"found"`

	// These are set once it has been shrunk.
	Finding *Finding       `json:"failure,omitempty"`
	Shrunk  signature      `json:"shrunk,omitzero"`
	Needs   model.Features `json:"needs,omitempty"` // what it takes to show the cause, as far as shrinking tells
	Cut     bool           `json:"cut,omitempty"`   // shrinking was cut short

	membership
}

// signature is what tells the cause of a failing run.
type signature struct {
	Scenario int            `json:"scenario,omitempty"` // which of several, where each is to have findings of its own
	Symptom  string         `json:"symptom"`
	Causes   []string       `json:"causes"`
	Suspects []string       `json:"suspects,omitempty"`
	Milder   string         `json:"milder,omitempty"` // of what is unsafe: the model's cause, by which it explains others and none explains it
	Uses     model.Features `json:"uses"`
	Limits   model.Limits   `json:"limits,omitempty"` // that would rule it out
}

// signatureOf reads a violation. Scenario is for the caller to set.
func signatureOf(r *Run) signature {
	v := &r.Verdict
	s := signature{Symptom: v.Symptom, Causes: v.Causes, Suspects: v.Suspects, Uses: r.uses(), Limits: r.Scenario.Exceeds()}
	if len(s.Causes) == 0 { // one of the harness's own rules, or a property
		s.Symptom, s.Causes = v.Rule, []string{v.Rule}
	} else if isUnsafe(s.Symptom) {
		s.Causes, s.Milder = v.Causes[:1], cmp.Or(v.Causes[1:]...)
	}
	return s
}

func (s *signature) key() classKey { return classKey{s.Scenario, cmp.Or(s.Causes...)} }

// traits lists, in order, all by which a run can be taken for another finding's.
func (s *signature) traits() []string {
	traits := slices.Concat(s.Causes, s.Suspects, s.Uses.Words(), model.Profile{Limits: s.Limits}.Names())
	slices.Sort(traits)
	return slices.Compact(traits)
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

// find looks a key up among the classes, which are kept in order.
func (c *census) find(key classKey) (i int, found bool) {
	return slices.BinarySearchFunc(c.Classes, key, func(a class, b classKey) int {
		return cmp.Or(cmp.Compare(a.Scenario, b.Scenario), cmp.Compare(a.Cause, b.Cause))
	})
}

// class returns the class of a key, which is valid until the next call.
func (c *census) class(key classKey) *class {
	i, found := c.find(key)
	if !found {
		c.Classes = slices.Insert(c.Classes, i, class{classKey: key, Rules: map[string]int64{}, Traits: map[string]int64{}})
	}
	return &c.Classes[i]
}

func (c *class) count(rule string, traits []string, runs int64) {
	c.Rules[rule] += runs
	for _, trait := range traits {
		c.Traits[trait] += runs
	}
}

func (c *class) runs() (sum int64) {
	for _, n := range c.Rules {
		sum += n
	}
	return sum
}

// isNovel reports whether a run would be a sample. Once it would not, it never will.
func (c *census) isNovel(s *signature) bool {
	i, found := c.find(s.key())
	return !found || isFirstWithout(2, c.Classes[i].sampled, s.traits())
}

// keep adds a run to the samples, if it is one.
func (c *census) keep(s *sample) bool {
	if !c.isNovel(&s.Found) {
		return false
	}
	class := c.class(s.Found.key())
	class.sampled, c.Samples = append(class.sampled, s.Found.traits()), append(c.Samples, s)
	return true
}

// isFirstWithout reports whether a run lacks n traits, or fewer, such that each earlier run has one of them.
func isFirstWithout(n int, earlier [][]string, traits []string) bool {
	if len(earlier) == 0 || n == 0 {
		return len(earlier) == 0
	}
	return slices.ContainsFunc(earlier[len(earlier)-1], func(trait string) bool {
		has := func(sorted []string) bool { _, found := slices.BinarySearch(sorted, trait); return found }
		return !has(traits) && isFirstWithout(n-1, slices.DeleteFunc(slices.Clone(earlier), has), traits)
	})
}

// census returns the result's census. A file of an earlier release has none, and each of its findings is a sample.
func (r *Result) census() census {
	if len(r.Grouping.Samples) > 0 {
		return r.Grouping
	}
	var c census
	for _, f := range r.Failures {
		known := signature{Causes: append(slices.Clone(f.Verdict.Causes), f.Verdict.Rule), Uses: f.Needs}
		c.Samples = append(c.Samples, &sample{Index: f.Index, Seed: f.Seed, Rule: f.Verdict.Rule, Found: known, Finding: f, Shrunk: known, Needs: f.Needs})
		for rule, runs := range f.Rules() {
			c.class(known.key()).count(rule, known.traits(), runs)
		}
	}
	return c
}
