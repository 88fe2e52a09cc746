package adapter

import (
	"context"
	"errors"
	"time"

	"github.com/supsim/supsim/model"
)

var errRootUnreported = errors.New("the root's start has not been reported")

// settling is the wait for quiet after one batch of commands, on a real clock.
//
// The adapter says only that nothing can run, in answer to a probe. That is quiet if the transcript has
// nothing under way at that place. If it has, the next probe goes out once that is over, or has been silent
// for too long.
type settling struct {
	*run
	waits   time.Duration // the batch's own
	elapsed time.Duration
	silence time.Duration
	idles   int // answers in a row since the silence outlasted every timer

	patience time.Duration // 0 until it is worked out for this silence
}

// settle returns Finished once the tree is quiet.
func (r *run) settle(ctx context.Context, b batch) (model.Ending, error) {
	s := settling{run: r}
	if len(b.steps) > 0 {
		r.log.Begin(b.steps...)
	}
	for _, c := range b.commands {
		if c.Do == "wait" {
			s.waits = min(s.waits+c.For.duration(), longest.duration())
		}
	}
	s.probe(b.commands...)
	for {
		select {
		case e := <-r.inbox:
			if ending, done, err := s.take(e); err != nil {
				return model.CutOff, r.session.fail(e.origin.blame(err))
			} else if done {
				return ending, nil
			}
		case <-r.ticker.C:
			if s.tick() {
				return model.Stuck, nil
			}
		case <-r.session.over:
			return model.CutOff, r.session.err
		case <-ctx.Done():
			return model.CutOff, ctx.Err()
		}
	}
}

func (s *settling) probe(before ...command) {
	s.probing = true
	s.send(append(before, command{Do: "probe"})...)
}

func (s *settling) take(e *event) (ending model.Ending, done bool, err error) {
	if err := s.record(e); err != nil {
		return 0, false, err
	}
	if e.Event == "idle" {
		return s.idle()
	}
	s.silence, s.patience, s.idles = 0, 0, 0
	if s.log.Over() || s.tooBusy() {
		return model.CutOff, true, nil
	}
	if !s.probing && !s.log.UnderWay() {
		s.probe()
	}
	return 0, false, nil
}

func (s *settling) idle() (ending model.Ending, done bool, err error) {
	switch {
	case !s.probing:
		return 0, false, errors.New("no probe is waiting for an answer")
	case len(s.procs) == 0:
		return 0, false, errRootUnreported
	}
	s.probing = false
	if !s.log.UnderWay() {
		return model.Finished, true, nil
	}
	// The first answer may come straight after a stall, ahead of timers that are due.
	if s.patience > 0 && s.now-s.log.Events[len(s.log.Events)-1].At >= s.patience {
		s.idles++
	}
	return model.Stuck, s.idles == 2, nil
}

// tick reports whether the run has neither spoken nor been idle for too long, as when a supervisor spins.
func (s *settling) tick() bool {
	s.elapsed += tick
	s.silence += tick
	if s.patience == 0 {
		s.patience = wholeMilliseconds(s.log.Patience()).duration() + 2*s.session.info.Dialect.Slack
	}
	if !s.probing && s.silence >= s.patience {
		s.probe()
	}
	return s.silence > s.waits+s.patience+s.session.limits.spin
}

func (s *settling) tooBusy() bool {
	return s.floods() || s.log.Restless() && s.elapsed > s.waits+s.session.limits.busy
}
