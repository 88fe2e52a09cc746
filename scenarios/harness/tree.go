package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// ErrRefused marks an error that is the fault of the input, such as a tree that does not run.
var ErrRefused = errors.New("the input was refused")

// refusal is an [ErrRefused] in words of its own.
type refusal struct{ error }

func (refusal) Is(target error) bool { return target == ErrRefused }

// trial is the search for faults that break one property of a tree.
type trial struct {
	scenario scenarios.Scenario // with only that property
	playable scenarios.Property // the part of it that the implementation can play
	evidence *property.Evidence
	drawn    atomic.Int64 // how many plans, for a live application
}

// SearchTree looks for faults that break each property of a scenario in turn, up to the first failure of each.
// The search's Runs and Duration are for each property, and with FailFast the first failure ends them all.
//
// The result has a row of Rules for each property. One passes only if some run has tested it.
// Unless the search has NoShrink, a broken property then gets its Advice, and is given to Found once more.
// Unless the result is nil, it holds what was found, even with an error.
func (h *Harness) SearchTree(ctx context.Context, s scenarios.Scenario, search Search) (sum *Result, err error) {
	if err := h.checkTree(ctx, s); err != nil {
		return nil, err
	}
	sum = &Result{Assumptions: property.Assumptions(s.Tree, s.Properties), Next: search.Runs}
	if h.live() != nil {
		sum.Assumptions, sum.Untried = []string{liveAssumption}, map[string]string{}
	}
	var rows []Coverage
	var failures []*Finding
	var holding []scenarios.Property
	for i, p := range s.Properties {
		row := Coverage{Name: p.String(), Status: NotReached}
		if err == nil && ctx.Err() == nil && (!search.FailFast || len(failures) == 0) {
			one := search
			if one.FailFast = true; search.Progress != nil {
				one.Progress = func(runs int64, found int) { search.Progress(sum.Runs+runs, len(failures)+found) }
			}
			var result *Result
			if h.live() != nil {
				result, row, err = h.tryLive(ctx, s, s.Properties[i:i+1], one)
				maps.Copy(sum.Untried, result.Untried)
			} else {
				result, row, err = h.try(ctx, s, s.Properties[i:i+1], one)
			}
			failures, result.Failures = append(failures, result.Failures...), nil
			sum.Add(result)
			sum.Next = min(sum.Next, result.Next)
		}
		if rows = append(rows, row); row.Status == Passed {
			holding = append(holding, p)
		}
	}
	for _, failure := range failures {
		if failure.Advice = h.advise(ctx, s, search, failure, holding); failure.Advice != nil && search.Found != nil {
			search.Found(failure)
		}
	}
	broken := slices.DeleteFunc(sum.Rules, func(row Coverage) bool { return row.Status != Failed })
	sum.Failures, sum.Rules, sum.Situations = failures, append(rows, broken...), nil
	if slices.ContainsFunc(rows, func(row Coverage) bool { return row.Status == NotReached }) {
		sum.Undecided = cmp.Or(sum.Undecided, "not everything was played")
	}
	return sum, err
}

func (h *Harness) try(ctx context.Context, s scenarios.Scenario, claim []scenarios.Property, search Search) (*Result, Coverage, error) {
	playable := claim[0]
	if app := h.live(); app != nil {
		playable, _, _ = playable.Live(s.Tree, app.Runs)
	}
	trying, row := *h, Coverage{Name: claim[0].String(), Status: NotReached}
	trying.Tree, trying.trial = s.Tree, &trial{
		scenario: scenarios.Scenario{Plan: faults.Plan{MaxStarts: s.MaxStarts, Defaults: s.Defaults}, Properties: claim},
		playable: playable, evidence: property.NewEvidence(playable, s.Tree),
	}
	result, err := trying.Search(ctx, search)
	switch row.Runs = result.Runs; {
	case slices.ContainsFunc(result.Failures, func(f *Finding) bool { return f.Verdict.Rule == row.Name }):
		row.Status = Failed
	case len(result.Failures) > 0 || err != nil || ctx.Err() != nil: // a run that the model refuses is not asked
	case result.Unknown > 0:
		row.Status = NoVerdict
	case trying.trial.evidence.Missing() != "":
		result.Undecided = fmt.Sprintf("nothing has tested %q: %s", row.Name, trying.trial.evidence.Missing())
	default:
		row.Status = Passed
	}
	return result, row, err
}

// checkTree returns an error unless the properties suit the tree, the implementation can play them, and the tree runs.
func (h *Harness) checkTree(ctx context.Context, s scenarios.Scenario) error {
	atRest := scenarios.Scenario{Plan: faults.Plan{Tree: s.Tree, MaxStarts: s.MaxStarts, Defaults: s.Defaults}}
	lacks := h.Lacks(atRest.Plan)
	for _, p := range s.Properties {
		if err := p.Validate(s.Tree); err != nil {
			return refusal{err}
		}
		lacks = append(lacks, h.Lacks(p.FullForce(h.generated(), s.Tree)[0])...)
	}
	if slices.Sort(lacks); len(lacks) > 0 {
		return fmt.Errorf("%s cannot play the tree and its faults, which need %s", h.Impl.Info().Name, strings.Join(slices.Compact(lacks), ", "))
	}
	if h.live() != nil {
		return nil // it has been booted already
	}
	run, err := h.Play(ctx, atRest, 1)
	if err != nil {
		return err
	}
	if root, notes := run.Fate(); root != fateRan {
		return refusal{fmt.Errorf("the tree does not run even without a fault. %s", strings.Join(notes, " "))}
	}
	if !slices.ContainsFunc(run.Trace.Events, func(e model.Event) bool { return e.Kind == model.Quiet }) {
		waits := cmp.Or(strings.Join(run.Verdict.Waits, "; "), "`simrun play --times` shows how far it gets")
		return refusal{fmt.Errorf("the tree does not run even without a fault. It never comes to rest: %s", waits)}
	}
	return nil
}

// draw returns a scenario that may break the property. Its choices come from the worker's draws.
func (t *trial) draw(ctx context.Context, w *worker, seed uint64) (scenarios.Scenario, error) {
	if w.h.live() != nil {
		return t.drawLive(w), nil
	}
	s, plan := t.scenario, t.scenario.Properties[0].Draw(w.draws, w.h.generated(), w.h.Tree)
	s.Tree, s.Steps, s.MaxStarts = plan.Tree, plan.Steps, cmp.Or(s.MaxStarts, plan.MaxStarts)
	if !w.countsSeconds(s.Plan) {
		return s, nil
	}
	s.Plan = delayed(s.Plan, time.Duration(w.draws.IntN(1000))*time.Millisecond)
	if w.draws.IntN(2) == 0 {
		return s, nil
	}
	// A window that is only just short enough needs one exact phase, which chance would seldom hit.
	run, err := w.playJob(ctx, job{scenario: s, seed: seed, unjudged: true})
	if err == nil {
		phases := phasesOf(run.Trace)
		s.Plan = delayed(s.Plan, phases[w.draws.IntN(1+w.draws.IntN(len(phases)))])
	}
	return s, err
}

// countsSeconds reports whether what happens to a plan depends on where in a second it begins.
func (w *worker) countsSeconds(plan faults.Plan) bool {
	return w.info.Scheduled && (plan.Defaults != "" || w.info.Dialect.Grain > 0)
}

// phasesOf returns each delay that would move some restart of a run to the beginning of a second, where OTP's window
// is longest. Between them they give every way in which the run's restarts can fall into seconds.
func phasesOf(trace *model.Trace) (delays []time.Duration) {
	seen := map[time.Duration]bool{}
	for i := range trace.Events {
		e := &trace.Events[i]
		if delay := (time.Second - e.At%time.Second) % time.Second; !seen[delay] && (e.Kind == model.Exited || e.Kind == model.Started) {
			delays, seen[delay] = append(delays, delay), true
		}
	}
	if len(delays) == 0 {
		return []time.Duration{0}
	}
	return delays
}

// delayed returns a plan whose steps come later by a part of a second.
func delayed(plan faults.Plan, by time.Duration) faults.Plan {
	if len(plan.Steps) > 0 && plan.Steps[0] == (faults.Step{Do: faults.DoWait, For: plan.Steps[0].For % time.Second}) {
		by, plan.Steps = by+plan.Steps[0].For, plan.Steps[1:]
	}
	if by %= time.Second; by > 0 {
		plan.Steps = slices.Concat([]faults.Step{{Do: faults.DoWait, For: by}}, plan.Steps)
	}
	return plan
}
