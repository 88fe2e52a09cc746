// Package diagnosis puts into words what the spec expected and what a trace showed instead, and names likely causes. It
// decides no verdict.
package diagnosis

import (
	"slices"

	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

// Subject is a history, with the names by which people know its processes.
type Subject struct {
	*match.History
	Label func(spec.Proc) string
}

// Diagnosis is the account of a history that the matcher refuses.
type Diagnosis struct {
	Rule    spec.Rule
	At      match.Pos
	Allowed []string
	What    string

	MissingAt string // the path that a missing action concerns, if one is missing

	Symptom    string
	Causes     []string
	Suspects   []string
	Deviations spec.Deviations // that would explain it
}

const maxAllowed = 6

// Diagnose accounts for a history that is refused under the given options.
func (s Subject) Diagnose(matcher *match.Matcher, options match.Options) Diagnosis {
	options.Locate, options.Blame = true, s.blame
	r := matcher.Match(s.History, options)
	if len(r.Mismatches) == 0 { // the budget ran out before any execution came to an end
		rule := spec.RuleNoCause
		return Diagnosis{Rule: rule, At: s.End, Allowed: []string{"another order of events"}, Symptom: rule.String(), Causes: []string{rule.String()}}
	}
	mismatches := slices.Clone(r.Mismatches)
	slices.SortStableFunc(mismatches, func(a, b match.Mismatch) int { return rank(&b, r.At) - rank(&a, r.At) })
	chief := &mismatches[0]
	d := Diagnosis{Rule: chief.Blame.Rule, At: r.At, Symptom: symptom(chief.Blame)}
	d.What, d.MissingAt = s.what(chief)
	d.Allowed = s.allowed(mismatches)

	d.Suspects = s.suspects(r, chief)

	trial := trial{s, matcher, options, r.At, min(options.Budget, 10*(trialBudget+3*r.Used))}
	trial.options.Budget, trial.options.Blame = min(options.Budget, trialBudget+3*r.Used), nil
	if d.Deviations = trial.deviations(spec.AllDeviations); d.Deviations != 0 {
		d.name()
	}
	if causes, sentence := trial.lostMessages(); causes != nil {
		if d.Causes = append(d.Causes, causes...); d.Deviations == 0 {
			d.What = join(d.What, sentence)
		}
	}
	// These are only suspects. As causes, they would let a run shrink to one that no longer tells the deviations apart.
	d.Suspects = append(d.Suspects, trial.alternatives(d.Deviations)...)
	for _, blame := range append([]match.Blame{chief.Blame}, r.Others...) {
		if key := symptom(blame); !slices.Contains(d.Causes, key) {
			d.Causes = append(d.Causes, key)
		}
	}
	if s.mayMiscount(chief) && !slices.Contains(d.Causes, givesUpTooSoon) {
		d.Causes = append(d.Causes, givesUpTooSoon)
	}
	return d
}

// unseenRules are broken in what no event shows, such as a retry or an order of service. The action that is contradicted
// comes later, and has another rule.
var unseenRules = []spec.Rule{
	spec.RuleArrivalOrder, spec.RuleRestartRetry, spec.RuleValidSpec, spec.RulePoolForgetsIgnored, spec.RulePoolCancelsRetry,
}

// name adds the deviations to the causes. If they break an unseen rule, and not the one that is blamed, it blames that.
func (d *Diagnosis) name() {
	var broken []spec.Rule
	for deviation := range d.Deviations.All() {
		broken, d.Causes = append(broken, deviation.Text().Breaks...), append(d.Causes, deviation.String())
	}
	if slices.Contains(unseenRules, broken[0]) && !slices.Contains(broken, d.Rule) {
		d.Rule = broken[0]
	}
}

// rank orders the mismatches of executions that fail at the same event. A more specific rule ranks higher.
func rank(m *match.Mismatch, at match.Pos) (rank int) {
	switch m.Blame.Rule {
	case spec.RuleNoCause, spec.RuleWellFormed:
	case spec.RuleCallWhileBusy, spec.RuleCallAnswered:
		rank = 2
	default:
		rank = 4
	}
	if m.At == at {
		rank++
	}
	return rank
}

func (s Subject) allowed(mismatches []match.Mismatch) (lines []string) {
	more := false
	for i := range mismatches {
		m := &mismatches[i]
		if line := s.expected(m); slices.Contains(lines, line) {
			continue
		} else if len(lines) < maxAllowed {
			lines = append(lines, line)
		} else {
			more = true
		}
		more = more || m.Kind == match.Wrong && m.Call != nil && (m.Open || s.raced(m))
	}
	if more {
		lines = append(lines, "others may be legal too, as it is open which of the things that race came first")
	}
	return lines
}

// raced reports whether another message came to the supervisor in the same stretch as a call, before its reply.
func (s Subject) raced(m *match.Mismatch) bool {
	return slices.ContainsFunc(m.Supervisor.Inbox, func(other match.Message) bool {
		return other.Call != m.Call && other.At < m.Call.Replied && s.QuietAfter(other.At) > m.Call.Called &&
			(other.Call == nil || !other.Call.ReadsOnly())
	})
}

func join(first, second string) string {
	if first == "" {
		return second
	}
	return first + "; " + second
}
