package diagnosis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

const givesUpTooSoon = "gives up too soon"

// symptom names the way in which a rule is broken. Rules that are two sides of one decision share a name.
func symptom(b match.Blame) string {
	switch b.Rule {
	case spec.RuleIntensityExceeded, spec.RuleIntensityRetries:
		if b.How != match.Missing {
			return "does not give up"
		}
	case spec.RuleIntensityWithin, spec.RuleIntensityWindow:
		return givesUpTooSoon
	default:
	}
	switch {
	case b.Against == spec.Delay && b.How == match.Missing:
		return "waits too long"
	case b.Against == spec.Delay:
		return "waits too little"
	case b.How == match.Missing && b.Against != spec.Crash:
		return b.Rule.String() + ": missing"
	case b.How == match.Wrong && !b.Against.IsDecision():
		return b.Rule.String() + ": wrong"
	}
	return b.Rule.String()
}

// mayMiscount reports whether a supervisor gave up over a restart that back-off exempts, after it had made others.
// Its fault may then lie in how it counted those.
func (s Subject) mayMiscount(m *match.Mismatch) bool {
	exempt := m.Blame.Rule == spec.RuleBackoffOverlap || m.Blame.Rule == spec.RuleBackoffForever
	return exempt && m.Blame.Against == spec.CarryOn &&
		slices.ContainsFunc(m.Supervisor.Children, func(p *match.Process) bool { return p.Predecessor != nil && p.Starting < m.At })
}

// suspects lists the symptoms of faults that could have gone unseen earlier in the run. Where several things happen
// between two quiet points, a wrong action can pass for the outcome of another, and show only in what follows.
func (s Subject) suspects(r match.Result, chief *match.Mismatch) (symptoms []string) {
	busy, last := s.busyStretches(), s.QuietAfter(chief.Since)
	for expected := range r.Unconfirmed {
		// An unprompted action may be the beginning of a restart of a child that had to stay down.
		leftDown := expected.Before == last && expected.Do == spec.LeaveDown && chief.Kind == match.Unprompted
		if leftDown || busy[expected.Before] > 1 && expected.Before <= s.QuietAfter(r.At) {
			for _, how := range []match.Kind{match.Missing, match.Wrong, match.Replaced} {
				symptoms = append(symptoms, symptom(match.Blame{Rule: expected.Rule, Against: expected.Do, How: how}))
			}
		}
	}
	// The tree can be quiet while orphans are busy, so what they do races with everything later.
	for i := range s.Procs {
		if p := &s.Procs[i]; p.Reason == spec.ReasonKilled && len(p.Children) > 0 && p.Exited < r.At {
			symptoms = append(symptoms, symptom(match.Blame{Rule: spec.RuleKilledSupervisor, How: match.Missing}))
		}
	}
	slices.Sort(symptoms)
	return slices.Compact(symptoms)
}

// busyStretches counts what may race in the stretch that ends at each quiet point: faults, calls, failed starts, stops
// that never end, and signals to a child supervisor, whose time no event shows.
func (s Subject) busyStretches() map[match.Pos]int {
	busy := map[match.Pos]int{}
	count := func(at match.Pos, really bool) {
		if really && at < s.End {
			busy[s.QuietAfter(at)]++
		}
	}
	for i := range s.Procs[1:] {
		p := &s.Procs[i+1]
		for _, fault := range p.Faults {
			count(fault.At, fault.At < p.Signalled)
		}
		count(p.Started, !p.OK)
		count(p.Signalled, p.Exited == s.End)
		count(p.Exited, p.IsSupervisor() && p.Number > 1)
		count(p.Signalled, p.Parent.Number > 1 && p.Parent.Exited > s.QuietAfter(min(p.Signalled, s.End)))
	}
	for i := range s.Calls {
		count(s.Calls[i].Called, true)
	}
	return busy
}

// trial matches a refused history again under other options, to learn what would explain it.
type trial struct {
	Subject
	matcher *match.Matcher
	options match.Options
	failsAt match.Pos
	budget  int // that is left for all trials
}

const trialBudget = 5_000

func (t *trial) match(options match.Options) match.Result {
	options.Budget = min(options.Budget, t.budget)
	r := t.matcher.Match(t.History, options)
	t.budget -= r.Used
	return r
}

// explains reports whether a match gets past the first quiet point after the violation.
func (t *trial) explains(r match.Result) bool {
	quiet := t.failsAt
	if !slices.Contains(t.Quiets, quiet) {
		quiet = t.QuietAfter(quiet)
	}
	return r.Accepted || r.At > quiet
}

// deviations returns the fewest of the candidates that would explain the violation.
func (t *trial) deviations(candidates spec.Deviations) spec.Deviations {
	options, allowed := t.options, t.options.Allowed
	suffices := func(more spec.Deviations) (match.Result, bool) {
		options.Allowed = allowed | more
		r := t.match(options)
		return r, t.explains(r)
	}
	r, ok := suffices(candidates)
	if !ok {
		return 0
	}
	needed := r.Asked & candidates &^ allowed
	// Try to drop the later deviations first, as they allow more.
	for _, d := range slices.Backward(slices.Collect(needed.All())) {
		if _, ok := suffices(needed &^ d.Set()); ok {
			needed &^= d.Set()
		}
	}
	return needed
}

// alternatives names the deviations that would each, alone, explain the violation in place of those found. One run may not
// tell which of them a supervisor has, but the other runs of a search do.
func (t *trial) alternatives(found spec.Deviations) (names []string) {
	for left := spec.AllDeviations &^ found; found != 0; left &^= found {
		found = t.deviations(left)
		if all := slices.Collect(found.All()); len(all) == 1 {
			names = append(names, all[0].String())
		}
	}
	return names
}

// lostMessages says whether the violation is what a supervisor would do that had missed a message while at work.
func (t *trial) lostMessages() (causes []string, sentence string) {
	for _, calls := range []bool{true, false} {
		options := t.options
		options.LosesCalls, options.LosesExits = calls, !calls
		switch r := t.match(options); {
		case !t.explains(r):
		case r.Lost.Call != nil:
			causes, sentence = append(causes, "misses a call"), fmt.Sprintf("the run is as if call %d had been lost", r.Lost.Call.Seq)
		case r.Lost.Child != nil:
			causes = append(causes, "misses an exit")
			sentence = cmp.Or(sentence, fmt.Sprintf("the run is as if the exit of %s had gone unnoticed", t.Label(r.Lost.Child.Number)))
		}
	}
	return causes, sentence
}
