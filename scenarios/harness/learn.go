package harness

import (
	"context"
	"fmt"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// maxRounds bounds learning. One round finds the entries that do not hide behind another.
const maxRounds = 10

// Learn looks for the fewest limits and deviations under which a search passes. It searches, adds the entries that
// explain its shrunk failures, and searches again until it finds no more. It keeps a deviation only if the supervisor
// takes it wherever it applies. It does not call search.Found.
//
// The examples name the entries that it adds to the harness's own, each with a shrunk run that fails without it.
// The result is of a search under them all. Even with an error, both hold what was learned.
func (h *Harness) Learn(ctx context.Context, search Search) (result *Result, examples map[string]*Run, err error) {
	l := &learner{examples: map[string]*Run{}, refuted: map[string]string{}, own: h.Dialect().Profile}
	search.Found, search.NoShrink, search.FailFast = nil, false, false
	suite := search.Suite
	for round := 1; ; round++ {
		under := *h
		under.Profile = h.Profile.With(l.profile)
		search.Suite = slices.DeleteFunc(slices.Clone(suite), func(s scenarios.Scenario) bool { return len(s.Unsupported(under.Dialect())) > 0 })
		l.result, err = under.Search(ctx, search)
		if err != nil || ctx.Err() != nil || !l.revise(round < maxRounds) {
			l.explainRefusals()
			return l.result, l.examples, err
		}
	}
}

type learner struct {
	profile  model.Profile // that is learned so far
	examples map[string]*Run
	result   *Result // of the last search
	own      model.Profile
	dropped  model.Profile     // each is dropped at most once, so that learning ends
	refuted  map[string]string // why each deviation that was tried is not learned
}

// revise changes the profile for the last search, and reports whether there was anything to change.
// Without mayAdd it only drops what is refuted, so that no entry is left that a search has not weighed.
func (l *learner) revise(mayAdd bool) bool {
	before := l.profile
	for _, entry := range l.profile.Entries() {
		if why := l.objection(entry); why != "" {
			l.refuted[entry.Name] = why
			l.drop(entry)
		}
	}
	if !mayAdd {
		return l.profile != before
	}
	for _, f := range l.result.Failures {
		for _, entry := range l.profile.Entries() {
			if entry.IsLimit && f.Verdict.Symptom == l.examples[entry.Name].Verdict.Symptom && f.Needs == l.examples[entry.Name].Scenario.Needs() {
				l.drop(entry) // the failure has outlived the limit
			}
		}
		if f.Verdict.Deviations != 0 {
			l.add(l.explanation(f), f.Run)
		} else if !isUnsafe(f.Verdict.Symptom) {
			l.add(model.Profile{Limits: limitBehind(f) &^ l.dropped.Limits}, f.Run)
		}
	}
	for _, entry := range l.profile.Without(l.dropped).Entries() {
		if !entry.IsLimit && l.needless(entry) {
			l.drop(entry)
		}
	}
	return l.profile != before
}

// explanation returns the deviations to try for a finding: those of its verdict or, once one of them is refuted,
// another that would explain it alone. A known bug is for the author to accept.
func (l *learner) explanation(f *Finding) model.Profile {
	named := model.Profile{Deviations: f.Verdict.Deviations}
	var open model.Profile
	for _, entry := range named.Entries() {
		if !entry.IsBug && l.refuted[entry.Name] == "" {
			open = open.With(entry.Profile)
		}
	}
	if open == named {
		return open
	}
	for _, name := range f.Verdict.Suspects {
		if entry, ok := model.FindEntry(name); ok && !entry.IsBug && l.refuted[name] == "" {
			return entry.Profile
		}
	}
	return open
}

// objection says why a deviation is no design of this supervisor, or returns "".
func (l *learner) objection(entry model.Entry) string {
	if entry.IsLimit {
		return ""
	}
	taken, against := l.result.Deviations[entry.Name], l.result.Contradicted[entry.Name]
	// Another fault can make a run look like OTP's by chance, so a few runs count only where there is no other.
	const oneIn = 20
	otherFault := slices.ContainsFunc(l.result.Failures, func(f *Finding) bool { return f.isAcceptable() && !f.needs(entry) })
	switch {
	case against > 0 && (against*oneIn > taken || !otherFault):
		return fmt.Sprintf("it is taken in %s and contradicted in %s", spelling.Count(taken, "run"), spelling.Number(against))
	case l.fitsByChance(entry):
		return "the same failure shows where it does not apply"
	}
	return ""
}

// explainRefusals says of each finding why the deviation that would explain it was not learned.
func (l *learner) explainRefusals() {
	for _, f := range l.result.Failures {
		for _, entry := range (model.Profile{Deviations: f.Verdict.Deviations}).Entries() {
			if why := l.refuted[entry.Name]; why != "" {
				f.Verdict.Deviations &^= entry.Profile.Deviations
				f.Origin += fmt.Sprintf(" It looks like %s, which is not learned: %s.", entry.Name, why)
			}
		}
	}
}

func (l *learner) add(p model.Profile, example *Run) {
	for _, entry := range p.Without(l.own).Without(l.profile).Entries() {
		l.profile, l.examples[entry.Name] = l.profile.With(entry.Profile), example
	}
}

func (l *learner) drop(entry model.Entry) {
	l.profile, l.dropped = l.profile.Without(entry.Profile), l.dropped.With(entry.Profile)
	delete(l.examples, entry.Name)
}

// fitsByChance reports whether a deviation only happened to explain its example: the example's symptom still shows,
// and some shrunk run fails only by way of the deviation. An unrelated fault shrinks to a run that does without it.
func (l *learner) fitsByChance(entry model.Entry) bool {
	outlived, involved := false, false
	for _, f := range l.result.Failures {
		if f.isAcceptable() {
			involved = involved || f.needs(entry)
			outlived = outlived || f.Verdict.Symptom == l.examples[entry.Name].Verdict.Symptom
		}
	}
	return outlived && involved
}

// needs reports whether the run takes a deviation on the way to its violation.
func (r *Run) needs(entry model.Entry) bool {
	taken, _ := new(model.Checker).Weigh(r.Trace, entry.Profile.Deviations)
	return taken != 0
}

// needless reports whether the other entries explain every example as far as they do with this one.
func (l *learner) needless(entry model.Entry) bool {
	for _, example := range l.examples {
		with, without := *example.Trace, *example.Trace
		with.Dialect.Profile = l.own.With(l.profile)
		without.Dialect.Profile = with.Dialect.Profile.Without(entry.Profile)
		if a, b := model.Check(&with), model.Check(&without); a.Outcome != b.Outcome || a.Event != b.Event {
			return false
		}
	}
	return true
}

// limitFeatures is the most that it takes to run into each limit.
var limitFeatures = []struct {
	limit model.Limits
	needs model.Features
}{
	{model.ProfileOf("no-empty-supervisor").Limits, model.HasNesting},
	{model.ProfileOf("no-zero-intensity").Limits, model.HasIntensity},
	{model.ProfileOf("no-long-period").Limits, model.HasIntensity},
	{model.ProfileOf("no-subtree-timeout").Limits, model.HasNesting | model.HasShutdownTimeout | model.HasBrutalKill},
	{model.ProfileOf("one-restart-type").Limits, model.HasTransient | model.HasTemporary},
	{model.ProfileOf("no-auto-shutdown").Limits, model.HasAutoShutdown | model.HasTransient | model.HasTemporary},
}

// limitBehind returns the limit, if any, that rules out every run of a failure whose scenario does nothing but go
// beyond it. A failure that takes more is a fault in something that the implementation does offer.
func limitBehind(f *Finding) model.Limits {
	for _, l := range limitFeatures {
		if f.limits.Has(l.limit) && l.needs.Has(f.Scenario.Needs()) && len(f.Scenario.Steps) <= 1 && f.Verdict.Rule != RuleExpect {
			return l.limit
		}
	}
	return 0
}
