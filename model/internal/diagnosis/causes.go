package diagnosis

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/model/internal/history"
	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/spec"
)

// symptom names the way in which a rule is broken. Rules that are two sides of one decision share a name.
func symptom(b match.Blame) string {
	switch b.Rule {
	case spec.RuleIntensityExceeded, spec.RuleIntensityRetries:
		if b.How != match.Missing {
			return "does not give up"
		}
	case spec.RuleIntensityWithin, spec.RuleIntensityWindow:
		return "gives up too soon"
	default:
	}
	switch {
	case b.How == match.Missing && b.Against != spec.Crash:
		return b.Rule.String() + ": missing"
	case b.How == match.Wrong && !b.Against.IsDecision():
		return b.Rule.String() + ": wrong"
	}
	return b.Rule.String()
}

// trial matches a refused history again under other options, to learn what would explain it.
type trial struct {
	Subject
	matcher *match.Matcher
	options match.Options
	failsAt history.Pos
}

const trialBudget = 20_000

// explains reports whether a match gets past the first quiet point after the violation.
func (t trial) explains(r match.Result) bool {
	quiet := t.failsAt
	if !slices.Contains(t.Quiets, quiet) {
		quiet = t.QuietAfter(quiet)
	}
	return r.Accepted || r.At > quiet
}

// deviations returns the fewest that would explain the violation.
func (t trial) deviations() spec.Deviations {
	allowed := t.options.Allowed
	suffices := func(more spec.Deviations) (match.Result, bool) {
		t.options.Allowed = allowed | more
		r := t.matcher.Match(t.History, t.options)
		return r, t.explains(r)
	}
	r, ok := suffices(spec.AllDeviations)
	if !ok {
		return 0
	}
	needed := r.Asked &^ allowed
	// The later ones go first, as they allow more.
	for _, d := range slices.Backward(slices.Collect(needed.All())) {
		if _, ok := suffices(needed &^ d.Set()); ok {
			needed &^= d.Set()
		}
	}
	return needed
}

// lostMessage says whether the violation is what a supervisor would do that had missed a message while at work.
func (t trial) lostMessage() (cause, sentence string) {
	t.options.Lossy = true
	r := t.matcher.Match(t.History, t.options)
	lost := r.Lost
	switch {
	case !t.explains(r):
		return "", ""
	case lost.Call != nil:
		return "misses a call", fmt.Sprintf("the run is as if call %d had been lost", lost.Call.Seq)
	case lost.Child != nil:
		return "misses an exit", fmt.Sprintf("the run is as if the exit signal of %s had been lost", t.Label(lost.Child.Number))
	}
	return "", ""
}
