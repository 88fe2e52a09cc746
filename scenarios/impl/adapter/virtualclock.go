package adapter

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
)

// virtualMargin is how long a supervisor on a virtual clock is waited for beyond the timers of its plan.
const virtualMargin = 365 * 24 * time.Hour

// playVirtual plays on an adapter whose time moves only when it is told to. No verdict rests on real time.
func (r *run) playVirtual(ctx context.Context) (model.Ending, error) {
	if r.session.hello.ReadsAhead {
		r.sendPlan()
	}
	for _, b := range r.script.batches {
		r.begin(b)
		switch {
		case !r.session.hello.ReadsAhead:
			r.probe(b.commands...)
		case !r.going:
			r.send(command{Do: "go"})
		}
		if ending, err := r.advance(ctx, r.log.UnderWay); err != nil || ending != model.Finished {
			return ending, err
		}
		r.log.Quiet()
	}
	// Orphans do not delay quiet, but the model expects their stop signals and exits.
	if !r.anyAlive() {
		return model.Finished, nil
	}
	r.probe()
	ending, err := r.advance(ctx, r.anyAlive)
	if ending == model.Stuck {
		ending = model.Finished
	}
	return ending, err
}

func (r *run) sendPlan() {
	var all []command
	for _, b := range r.script.batches {
		all = append(append(all, b.commands...), command{Do: "probe"})
	}
	r.send(append(all, command{Do: "go"})...)
	r.going = true
}

func (r *run) anyAlive() bool {
	return slices.ContainsFunc(r.log.Processes(), func(p *recorder.Process) bool { return !p.Ended })
}

// advance follows a probe. It lets time pass from event to event while something is unfinished.
func (r *run) advance(ctx context.Context, unfinished func() bool) (model.Ending, error) {
	maxProcs := len(r.procs) + max(cmp.Or(r.script.plan.MaxStarts, faults.DefaultMaxStarts), racingStarts)
	for waiting := false; ; waiting = true {
		before, then := len(r.log.Events), r.now
		switch err := r.awaitIdle(ctx, maxProcs); {
		case err != nil || r.log.Over():
			return model.CutOff, err
		case !unfinished():
			return model.Finished, nil
		case waiting && len(r.log.Events) == before:
			r.now = then
			return model.Stuck, nil
		case r.going:
			return model.Stuck, nil // it had no timer left
		}
		timeout := wholeMilliseconds(2*r.log.LongestTimer() + virtualMargin)
		r.send(command{Do: "probe", For: &timeout})
	}
}

// awaitIdle records events up to the answer to a probe, or until the run is cut off.
func (r *run) awaitIdle(ctx context.Context, maxProcs int) error {
	for silence := time.Duration(0); silence <= r.session.limits.virtual; {
		switch e, err := r.receive(ctx); {
		case err != nil || r.log.Over():
			return err
		case e == nil:
			silence += tick
		case e.Event == "idle":
			r.going = e.Going && r.session.hello.ReadsAhead
			return nil
		case len(r.procs) > maxProcs:
			r.log.End(model.CutOff, "")
			return nil
		default:
			silence = 0
		}
	}
	return r.session.fail(fmt.Errorf("it hangs: run %d has left a probe unanswered for %v; "+
		"does it flush its output, and does nothing in it wait for the real clock?", r.number, r.session.limits.virtual))
}
