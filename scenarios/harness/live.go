package harness

// A live application is the user's own, booted for each run. Only properties judge it, and each run takes real time.

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/live"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

const (
	livePlayings = 10              // of a failure, to see how well it repeats
	liveWaits    = 3 * time.Second // the most that the waits of a drawn run take together
)

const liveAssumption = "It ran the application itself, without load. Such runs are few, so a rare race may have been missed."

// live returns the application under test, or nil if the implementation is a supervisor.
func (h *Harness) live() *live.Application {
	app, _ := h.Impl.(*live.Application)
	return app
}

// tryLive tries as much of a property as can be played. That can break it, but only the whole can pass.
func (h *Harness) tryLive(ctx context.Context, s scenarios.Scenario, claim []scenarios.Property, search Search) (*Result, Coverage, error) {
	_, untried, ok := claim[0].Live(s.Tree, h.live().Runs)
	result, row, err := new(Result), Coverage{Name: claim[0].String(), Status: Passed}, error(nil)
	if ok {
		result, row, err = h.try(ctx, s, claim, search)
	}
	if row.Status == Passed && len(untried) > 0 {
		row.Status, result.Undecided = notTried, "not everything was tried"
		result.Untried = map[string]string{row.Name: strings.Join(untried, "; ")}
	}
	return result, row, err
}

// untriedOf says why a live run that keeps the property of a saved failure is no pass, or returns "".
func (h *Harness) untriedOf(saved scenarios.Scenario, failure *scenarios.Failure) string {
	var untried []string
	for _, p := range saved.Properties {
		_, more, _ := p.Live(saved.Tree, h.live().Runs)
		untried = append(untried, more...)
	}
	scripted := false
	saved.Tree.Walk(func(n *faults.Node) {
		scripted = scripted || len(n.OnStart) > 1 || slices.ContainsFunc(n.OnShutdown, func(s faults.Stop) bool { return s.Hang })
	})
	if scripted && failure.Impl != h.Impl.Info().Name {
		untried = append(untried, "the hangs and crashes in its scripts cannot be played")
	}
	return strings.Join(untried, "; ")
}

// drawLive begins with the faults at full force, as the runs are few. It keeps only what needs no script.
func (t *trial) drawLive(w *worker) scenarios.Scenario {
	s, tree := t.scenario, w.h.Tree
	unscripted := tree.Clone() // or some crashes would be drawn as a start script
	unscripted.Walk(func(n *faults.Node) { n.OnStart, n.OnShutdown, n.Backoff = nil, nil, model.Backoff{} })
	plan := t.playable.FullForce(w.h.generated(), unscripted)[0]
	if t.drawn.Add(1) > 1 {
		plan = t.playable.Draw(w.draws, w.h.generated(), unscripted)
	}
	var waits time.Duration
	for _, step := range plan.Steps {
		waits += step.For
	}
	for i := range plan.Steps {
		plan.Steps[i].For = (plan.Steps[i].For / (waits/liveWaits + 1)).Round(time.Millisecond)
	}
	s.Tree, s.Steps = tree, plan.Steps
	return s
}

// judgeLive asks the properties alone. A run that was cut off may only have been slow.
func judgeLive(w *worker, r *Run) {
	r.Verdict = model.Verdict{Outcome: model.Conforms}
	judgeProperties(w, r)
	if r.Ending() != model.CutOff || r.Verdict.Outcome == model.Violates && r.Verdict.Event < len(r.Trace.Events)-1 {
		return
	}
	stopping := slices.ContainsFunc(r.Trace.Events, func(e model.Event) bool { return e.Kind == model.Called })
	if broken := r.brokenProperty(); stopping && broken != nil && broken[0].StopsWithin != 0 && broken[0].StopsWithin < live.Limit {
		return
	}
	what := "come to rest"
	if stopping {
		what = "stopped"
	}
	r.Verdict = model.Verdict{Outcome: model.Unknown, Why: "the application had not " + what + " after " + spelling.Duration(live.Limit)}
}

// shrinkLive drops the steps that came after the failure. Any other edit would cost a boot.
func (s *shrinker) shrinkLive(ctx context.Context) {
	spans := s.best.newFateReader().spans
	if after := slices.IndexFunc(spans, func(in span) bool { return in.from > s.best.Verdict.Event }); after > 0 {
		shorter := *s.best
		shorter.Scenario.Steps = shorter.Scenario.Steps[:after]
		s.best = &shorter
	}
	s.measure(ctx)
}
