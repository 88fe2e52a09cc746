package harness

import (
	"context"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// maxRounds bounds learning. One round finds the entries that do not hide behind another.
const maxRounds = 10

// Learn looks for the fewest limits and deviations under which a search passes. It searches, adds the entries that
// explain its shrunk failures, and searches again until it finds no more. It does not call search.Found.
//
// The examples name the entries that it adds to the harness's own, each with a shrunk run that fails without it.
// The result is of a search under them all. Even with an error, both hold what was learned.
func (h *Harness) Learn(ctx context.Context, search Search) (result *Result, examples map[string]*Run, err error) {
	l := &learner{examples: map[string]*Run{}, own: h.Dialect().Profile}
	search.Found, search.NoShrink, search.FailFast = nil, false, false
	suite := search.Suite
	for round := 1; ; round++ {
		under := *h
		under.Profile = h.Profile.With(l.profile)
		search.Suite = slices.DeleteFunc(slices.Clone(suite), func(s scenarios.Scenario) bool { return len(s.Unsupported(under.Dialect())) > 0 })
		l.result, err = under.Search(ctx, search)
		if err != nil || ctx.Err() != nil || round == maxRounds || !l.revise() {
			return l.result, l.examples, err
		}
	}
}

type learner struct {
	profile  model.Profile // that is learned so far
	examples map[string]*Run
	result   *Result // of the last search
	own      model.Profile
	dropped  model.Profile // each is dropped at most once, so that learning ends
	refuted  model.Deviations
}

// revise changes the profile for the failures of the last search, and reports whether there was anything to change.
func (l *learner) revise() bool {
	before := l.profile
	for _, entry := range l.profile.Entries() {
		if !entry.IsLimit && l.fitsByChance(entry) {
			l.refuted |= entry.Profile.Deviations
			l.drop(entry)
		}
	}
	for _, f := range l.result.Failures {
		for _, entry := range l.profile.Entries() {
			if entry.IsLimit && f.Verdict.Symptom == l.examples[entry.Name].Verdict.Symptom && f.Needs == l.examples[entry.Name].Scenario.Needs() {
				l.drop(entry) // the failure has outlived the limit
			}
		}
		l.add(model.Profile{Deviations: f.Verdict.Deviations &^ l.refuted}, f.Run)
		if f.Verdict.Deviations == 0 {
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

func (l *learner) add(p model.Profile, example *Run) {
	for _, entry := range p.Without(l.own).Without(l.profile).Entries() {
		l.profile, l.examples[entry.Name] = l.profile.With(entry.Profile), example
	}
}

func (l *learner) drop(entry model.Entry) {
	l.profile, l.dropped = l.profile.Without(entry.Profile), l.dropped.With(entry.Profile)
	delete(l.examples, entry.Name)
}

// fitsByChance reports whether a deviation only happened to explain its example: a supervisor that is taken to have
// it goes on to act against it in several findings, or in one while the example's symptom shows without it too.
func (l *learner) fitsByChance(entry model.Entry) bool {
	outlived, contradicted := false, 0
	for _, f := range l.result.Failures {
		if f.Verdict.Deviations != 0 || f.Verdict.Rule == RuleExpect {
			continue
		}
		without := *f.Trace
		without.Dialect.Profile = without.Dialect.Profile.Without(entry.Profile)
		if model.Check(&without).Event < f.Verdict.Event {
			contradicted++
		} else if f.Verdict.Symptom == l.examples[entry.Name].Verdict.Symptom {
			outlived = true
		}
	}
	return contradicted > 2 || outlived && contradicted > 0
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
