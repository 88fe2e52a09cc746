package model

import (
	"slices"

	"github.com/supsim/supsim/model/internal/spec"
)

// Rule is one named part of the spec.
type Rule struct {
	Name    string
	Summary string   // one sentence
	Detail  string   // the fine points
	Needs   Features // without these, an implementation cannot be held to it
	Source  string   // the section of the manual that states it, or that only OTP's behaviour does
}

// Rules lists every rule. Names are stable; positions are not.
func Rules() []Rule {
	var all []Rule
	for _, r := range spec.Rules() {
		text := r.Text()
		rule := Rule{Name: text.Name, Summary: text.Summary, Detail: text.Detail, Source: text.Source}
		for _, word := range text.Needs {
			rule.Needs |= 1 << slices.Index(featureWords, word) // an unknown word panics
		}
		all = append(all, rule)
	}
	return all
}

// Supports reports whether runs of this dialect can show that a rule is kept.
func (d Dialect) Supports(r Rule) bool {
	return d.Usable().Has(r.Needs) && (r.Name != spec.RuleStopSignal.String() || !d.Profile.Limits.Has(noSignalReason))
}
