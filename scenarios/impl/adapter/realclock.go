package adapter

import (
	"context"
	"errors"
	"time"

	"github.com/supsim/supsim/model"
)

// playReal plays on an adapter with a real clock.
func (r *run) playReal(ctx context.Context) (model.Ending, error) {
	for _, b := range r.script.batches {
		if ending, err := r.settle(ctx, b); err != nil || ending != model.Finished {
			return ending, err
		}
		r.log.Quiet()
	}
	if !r.supervisorKilled {
		return model.Finished, nil
	}
	// Orphans do not delay quiet, but the model expects their stop signals.
	linger := wholeMilliseconds(r.session.info.Dialect.Slack)
	return r.settle(ctx, batch{commands: []command{{Do: "wait", For: &linger}}})
}

// settle sends a batch of commands, and returns Finished once the tree is quiet.
//
// An adapter says only that nothing can run, in answer to a probe. The tree is quiet if no start, stop or call is
// under way at that point. Otherwise the next probe goes out when they are over, or after a silence that is too long.
func (r *run) settle(ctx context.Context, b batch) (model.Ending, error) {
	var waits, elapsed, silence time.Duration
	var timeout time.Duration // for this silence, or 0 until it is needed
	var lateIdles int         // answers in a row since the silence passed its timeout
	for _, c := range b.commands {
		if c.Do == "wait" {
			waits = min(waits+c.For.duration(), longest.duration())
		}
	}
	r.begin(b)
	r.probe(b.commands...)
	for {
		switch e, err := r.receive(ctx); {
		case err != nil || r.log.Over():
			return model.CutOff, err
		case e == nil:
			if elapsed, silence = elapsed+tick, silence+tick; timeout == 0 {
				timeout = wholeMilliseconds(r.log.LongestTimer()).duration() + 2*r.session.info.Dialect.Slack
			}
			if !r.probing && silence >= timeout {
				r.probe()
			}
			if silence > waits+timeout+r.session.limits.spin {
				return model.Stuck, nil
			}
		case e.Event != "idle":
			silence, timeout, lateIdles = 0, 0, 0
			if r.log.RestartsForTooLong(elapsed - waits) {
				return model.CutOff, nil
			}
			if !r.probing && !r.log.UnderWay() {
				r.probe()
			}
		case !r.probing:
			return model.CutOff, r.session.fail(e.origin.blame(errors.New("no probe is waiting for an answer")))
		default:
			if r.probing = false; !r.log.UnderWay() {
				return model.Finished, nil
			}
			if timeout > 0 && r.now-r.log.Events[len(r.log.Events)-1].At >= timeout {
				lateIdles++
			}
			// The first answer may come straight after a stall, ahead of timers that are overdue.
			if lateIdles == 2 {
				return model.Stuck, nil
			}
		}
	}
}
