package harness

import (
	"context"
	"fmt"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
)

// playTwice draws and plays a job again on a fresh worker, as a replay in another process would.
// It returns the run, or if the traces differ, one that breaks [RuleDeterminism] where they part.
func (s *sweep) playTwice(ctx context.Context, w *worker, j job) (*Run, error) {
	run, err := w.playJob(ctx, j)
	if err != nil || j.choices != nil || j.unjudged {
		return run, err
	}
	fresh := s.h.newWorker()
	defer fresh.close()
	if j, err = s.job(ctx, fresh, j.position); err != nil {
		return nil, err
	}
	again, err := fresh.playJob(ctx, j)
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
