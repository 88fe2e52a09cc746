package harness

import (
	"cmp"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Result sums up many runs. Its JSON is the one that docs/commands.md describes.
type Result struct {
	Runs   int64      `json:"runs"`
	Events int64      `json:"events"`
	Digest digest.Sum `json:"digest,omitzero"`

	Failures     []*Finding `json:"failures"` // one for each cause; for RuleExpect, one for each scenario
	Unknown      int64      `json:"unknown"`  // runs with no verdict
	FirstUnknown *Finding   `json:"first_unknown,omitempty"`
	Endless      int64      `json:"endless"` // conforming runs that were stuck, or cut off
	// Undecided says why the result is no pass, though each run has a verdict and none fails.
	Undecided   string            `json:"undecided,omitempty"`
	Untried     map[string]string `json:"untried,omitempty"`     // why each property that is "not tried" was not
	Assumptions []string          `json:"assumptions,omitempty"` // that a pass of properties rests on

	Waived     map[string]int64 `json:"waived,omitempty"`     // how many runs broke each waived rule
	CutShort   int64            `json:"cut_short,omitempty"`  // runs that were judged only up to a waived or accepted violation
	Deviations map[string]int64 `json:"deviations,omitempty"` // how many runs took each
	// Contradicted says, of each deviation in the harness's profile, how many runs kept to OTP where it applies.
	Contradicted map[string]int64 `json:"contradicted,omitempty"`
	Accepted     map[string]int64 `json:"accepted,omitempty"` // how many runs each accepted finding cut short

	// A search has a row for each rule, or for each property of a tree, and for each rare situation.
	Rules      []Coverage `json:"rules,omitempty"`
	Situations []Coverage `json:"situations,omitempty"`
	// Cases has a finding for each given scenario, or for each outline, whatever became of it.
	Cases    []*Finding `json:"-"`
	Complete *bool      `json:"complete,omitempty"` // of an exploration: it has covered every schedule

	// Grouping is what a search knows of its failing runs, from which [Result.Add] groups them anew.
	Grouping census `json:"grouping,omitzero"`
	// Next is the index of the first run that a search did not play, from which another can go on.
	Next int `json:"-"`
}

// Coverage is what became of one rule, property or situation.
type Coverage struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	Runs   int64  `json:"runs"` // that exercised or broke it
}

// Findings lists all that the result holds: its failures, its first run with no verdict, and its cases.
func (r *Result) Findings() []*Finding {
	all := slices.Concat(r.Failures, r.Cases)
	if r.FirstUnknown != nil {
		all = append(all, r.FirstUnknown)
	}
	return all
}

// Open says why a result without failures would still be no pass, or returns "".
func (r *Result) Open() string {
	switch mostlyCut := r.Rules != nil && r.CutShort > 0 && r.CutShort*10 >= r.Runs*9; {
	case r.Unknown > 0:
		return spelling.Count(r.Unknown, "run") + " had no verdict"
	case mostlyCut && len(r.Accepted) > 0:
		return "nine runs in ten were cut short; leave out what shows the accepted findings with --without"
	case mostlyCut:
		return "waivers cut nine runs in ten short; mend the fault, or leave out what shows it with --without"
	}
	return r.Undecided
}

// Add adds the results of other parts of a search. With a scheduler, the findings are then those of one search.
func (r *Result) Add(others ...*Result) {
	var g groups
	g.adopt(append([]*Result{r}, others...), func(*sample) bool { return false })
	r.Failures, r.Grouping = g.findings(), g.census
	r.addTotals(others...)
}

// addTotals adds all but the failures.
func (r *Result) addTotals(others ...*Result) {
	for _, other := range others {
		r.Runs += other.Runs
		r.Events += other.Events
		r.Digest += other.Digest
		r.CutShort += other.CutShort
		r.Unknown += other.Unknown
		r.Endless += other.Endless
		if r.FirstUnknown == nil || other.FirstUnknown != nil && other.FirstUnknown.Index < r.FirstUnknown.Index {
			r.FirstUnknown = other.FirstUnknown
		}
		r.Undecided = cmp.Or(r.Undecided, other.Undecided)
		r.Waived, r.Deviations = addCounts(r.Waived, other.Waived), addCounts(r.Deviations, other.Deviations)
		r.Accepted, r.Contradicted = addCounts(r.Accepted, other.Accepted), addCounts(r.Contradicted, other.Contradicted)
		r.Rules, r.Situations = addCoverage(r.Rules, other.Rules), addCoverage(r.Situations, other.Situations)
	}
	// A rule that is not the model's has a row only in the parts that broke it.
	place := func(row Coverage) int {
		return slices.IndexFunc(allRules, func(rule model.Rule) bool { return rule.Name == row.Name })
	}
	slices.SortStableFunc(r.Rules, func(a, b Coverage) int { return cmp.Compare(place(a), place(b)) })
}

func addCoverage(rows, others []Coverage) []Coverage {
	for _, other := range others {
		i := slices.IndexFunc(rows, func(row Coverage) bool { return row.Name == other.Name })
		if i < 0 {
			rows = append(rows, other)
			continue
		}
		rows[i].Runs += other.Runs
		if slices.Index(statuses, other.Status) > slices.Index(statuses, rows[i].Status) {
			rows[i].Status = other.Status
		}
	}
	return rows
}

// ResultOf returns the result of one run, whose only case is f.
func (h *Harness) ResultOf(f *Finding) *Result {
	c, n := h.newCollector(), label{}.note(f.Run)
	n.run = f.Run
	c.count(f.Run)
	first := c.enter(n)
	if first != nil {
		first.setShrunk(f.Run, true)
		c.settle(first)
	}
	result := c.close()
	result.Runs, result.Digest, result.Cases = int64(max(f.Played, 1)), digest.Sum(f.Digest()), []*Finding{f}
	if first != nil {
		result.Failures = []*Finding{f}
		for _, view := range f.views()[1:] {
			other := *f
			other.Run = h.keep(view)
			result.Failures = append(result.Failures, &other)
		}
	} else if result.Unknown > 0 {
		result.FirstUnknown = f
	}
	return result
}

// addRows gives a search's result a row for each of the model's rules and situations, and for any other rule
// that was broken.
func (c *collector) addRows(r *Result) {
	dialect, broken, deviates := c.h.generated(), map[string]int64{}, map[string]bool{}
	for breach, runs := range c.broken {
		broken[breach.rule] += runs
	}
	for _, entry := range dialect.Profile.Entries() {
		if r.Deviations[entry.Name] > 0 {
			deviates[entry.Breaks[0]] = true
		}
	}
	for i, rule := range allRules {
		row := Coverage{rule.Name, Passed, c.rules[i]}
		switch {
		case broken[rule.Name] > 0 || slices.ContainsFunc(r.Failures, func(f *Finding) bool { return f.Verdict.Rule == rule.Name }):
			row.Status, row.Runs = Failed, row.Runs+broken[rule.Name]
		case r.Waived[rule.Name] > 0:
			row.Status, row.Runs = Waived, row.Runs+r.Waived[rule.Name]
		case deviates[rule.Name]:
			row.Status = deviating
		case i >= len(modelRules):
			continue
		case !dialect.Supports(rule):
			row.Status = Unsupported
		case row.Runs == 0:
			row.Status = NotReached
		}
		r.Rules = append(r.Rules, row)
	}
	for i, situation := range model.Situations() {
		row := Coverage{situation.Name, reached, c.situations[i]}
		if !dialect.Usable().Has(situation.Needs) {
			row.Status = Unsupported
		} else if row.Runs == 0 {
			row.Status = NotReached
		}
		r.Situations = append(r.Situations, row)
	}
}
