package harness

import (
	"context"
	"fmt"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
)

// verify draws and plays a run's seed again on a fresh worker, as a replay in another process would.
// It returns the run, or if the traces differ, one that breaks [RuleDeterminism] where they part.
func (w *worker) verify(ctx context.Context, run *Run, draw func(*worker) scenarios.Scenario) (*Run, error) {
	fresh := w.h.newWorker()
	defer fresh.close()
	again, err := fresh.playSeed(ctx, draw(fresh), run.Seed)
	if err != nil {
		return nil, err
	}
	at := digest.FirstDifference(run.Trace, again.Trace)
	if at < 0 {
		return run, nil
	}
	other := "the end of the trace"
	if at < len(again.Trace.Events) {
		other = fmt.Sprintf("%s, at %s", again.Trace.Describe()[at], again.Trace.Events[at].At)
	}
	run.Verdict = model.Verdict{
		Outcome: model.Violates,
		Rule:    RuleDeterminism,
		Event:   min(at, len(run.Trace.Events)-1),
		Allowed: []string{"what the other playing had: " + other},
	}
	return run, nil
}
