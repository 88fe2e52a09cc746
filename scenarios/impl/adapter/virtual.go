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
	if r.session.readsAhead {
		r.sendPlan()
	}
	for _, b := range r.script.batches {
		if len(b.steps) > 0 {
			r.log.Begin(b.steps...)
		}
		switch {
		case !r.session.readsAhead:
			r.send(append(b.commands, command{Do: "probe"})...)
		case !r.going:
			r.send(command{Do: "go"})
		}
		if ending, err := r.advance(ctx, r.log.UnderWay); err != nil || ending != model.Finished {
			return ending, err
		}
		r.log.Quiet()
	}
	// Orphans do not hold off quiet, yet what they owe must be seen.
	if !r.anyAlive() {
		return model.Finished, nil
	}
	r.send(command{Do: "probe"})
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
	r.mostProcs = len(r.procs) + max(cmp.Or(r.script.plan.MaxStarts, faults.DefaultMaxStarts), racingStarts)
	for waiting := false; ; waiting = true {
		before, then := len(r.log.Events), r.now
		switch err := r.awaitIdle(ctx); {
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
		patience := wholeMilliseconds(2*r.log.Patience() + virtualMargin)
		r.send(command{Do: "probe", For: &patience})
	}
}

// awaitIdle records events up to the answer to a probe, or until the run is cut off.
func (r *run) awaitIdle(ctx context.Context) error {
	for inARow := 0; !r.log.Over(); {
		e, err := r.nextEvent(ctx)
		if err != nil {
			return err
		}
		if err := r.takeVirtual(e); err != nil {
			return r.session.fail(e.origin.blame(err))
		}
		switch e.Event {
		case "idle":
			r.going = e.Going && r.session.readsAhead
			return nil
		case "chose":
			inARow += len(e.Choices)
		default:
			inARow = 0
		}
		if inARow > maxChoicesInARow {
			return r.session.fail(fmt.Errorf("it floods its output: run %d has reported more than %d choices with no other event; "+
				"report gave_up when a run makes no progress", r.number, maxChoicesInARow))
		}
		if r.floods() || len(r.chosen) > 2*maxChoicesInARow || len(r.procs) > r.mostProcs {
			r.log.End(model.CutOff, "")
		}
	}
	return nil
}

func (r *run) nextEvent(ctx context.Context) (*event, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	} else if len(r.inbox) > 0 {
		return <-r.inbox, nil
	}
	for silence := time.Duration(0); silence <= r.session.limits.virtual; silence += tick {
		select {
		case e := <-r.inbox:
			return e, nil
		case <-r.ticker.C:
		case <-r.session.over:
			return nil, r.session.err
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return nil, r.session.fail(fmt.Errorf("it hangs: run %d has left a probe unanswered for %v; "+
		"does it flush its output, and does nothing in it wait for the real clock?", r.number, r.session.limits.virtual))
}

func (r *run) takeVirtual(e *event) error {
	switch {
	case e.Event == "idle" && len(r.procs) == 0:
		return errRootUnreported
	case e.Event == "gave_up":
		e.Event = "idle" // as that, it only tells the time
		defer r.log.End(model.CutOff, "")
		return r.record(e)
	case e.Event != "chose" || !r.session.info.Scheduled:
		return r.record(e)
	case len(e.Choices) == 0 || slices.ContainsFunc(e.Choices, func(choice int) bool { return choice < 0 || choice >= maxChoice }):
		return fmt.Errorf(`"choices" must be one or more numbers from 0 to %d`, maxChoice-1)
	}
	r.chosen = append(r.chosen, e.Choices...)
	return nil
}
