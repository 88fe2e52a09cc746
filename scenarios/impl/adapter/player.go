package adapter

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
	"github.com/supsim/supsim/sim"
)

type player implementation

func (player) Close() {}

func (p player) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	s := p.first
	if lacks := plan.Unsupported(s.info.Dialect); len(lacks) > 0 {
		return nil, fmt.Errorf("%s cannot play a scenario that needs %s", spelling.Plain(s.name), strings.Join(lacks, ", "))
	}
	script := newScript(plan)
	r := new(run)
	play := r.playVirtual
	if s.info.Dialect.Slack > 0 {
		play = r.playReal
		script.plan.MaxStarts = min(cmp.Or(plan.MaxStarts, faults.DefaultMaxStarts), maxStarts+maxStartsPerNode*len(script.nodes))
	}
	r.transcript = newTranscript(script, s.info, s.limits.choices)
	if s.info.Scheduled {
		handover, ok := sim.HandOver(choices)
		if !ok {
			return nil, fmt.Errorf("%s has its scheduler in another process, so its schedules cannot be explored; use `simrun play --runs N`",
				spelling.Plain(s.name))
		}
		script.setChoices(handover)
		defer func() { handover.HandBack(r.chosen) }()
	}
	var err error
	if r.session, err = p.sessions.Acquire(ctx); err != nil {
		return nil, err
	}
	r.ticker = time.NewTicker(tick)
	r.number, r.inbox = r.session.open()
	ending, err := play(ctx)
	end := func() (*model.Trace, error) {
		defer p.sessions.Release(r.session)
		return r.end(ending)
	}
	if err != nil {
		go func() { _, _ = end() }() // the caller need not wait for the adapter to clear up
		return nil, err
	}
	return end()
}

// run drives one scenario.
type run struct {
	*transcript
	session *session
	number  int
	inbox   <-chan *event
	ticker  *time.Ticker
	probing bool // a probe is unanswered, on a real clock
	going   bool // the adapter has gone on to the next batch by itself
}

// setChoices puts the seed or the schedule into the command that starts the run.
func (s *script) setChoices(handover sim.Handover) {
	start, seed := &s.batches[0].commands[0], int(handover.Seed%seeds)
	if start.PCT, start.Schedule = handover.Prioritized, handover.Schedule; handover.Random {
		start.Seed = &seed
	}
}

func (r *run) begin(b batch) {
	if len(b.steps) > 0 {
		r.log.Begin(b.steps...)
	}
}

// probe sends commands, and a probe after them.
func (r *run) probe(commands ...command) {
	r.probing = true
	r.send(append(commands, command{Do: "probe"})...)
}

func (r *run) send(commands ...command) {
	var lines []byte
	for _, c := range commands {
		c.Run = r.number
		line, _ := json.Marshal(c) // a command holds nothing that JSON cannot
		lines = append(append(lines, line...), '\n')
	}
	select {
	case r.session.outbox <- lines:
	default:
		_ = r.session.fail(errors.New("it floods its output: it answers commands that it has not read"))
	}
}

// next returns the run's next event, or nil when a tick has passed.
func (r *run) next(ctx context.Context) (*event, error) {
	select {
	case e := <-r.inbox:
		return e, nil
	case <-r.ticker.C:
		return nil, nil
	case <-r.session.over:
		return nil, r.session.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// receive is like next, and records the event.
func (r *run) receive(ctx context.Context) (*event, error) {
	e, err := r.next(ctx)
	if e == nil {
		return nil, err
	}
	if err := r.record(e); err != nil {
		return nil, r.session.fail(e.origin.blame(err))
	}
	if len(r.log.Events) > spareEvents+eventsPerCause*(len(r.procs)+len(r.script.steps)) || len(r.chosen) > 2*r.maxChoices {
		r.log.End(model.CutOff, "")
	}
	return e, nil
}

// end has the adapter clear the run away. What it reports meanwhile is no part of the trace.
func (r *run) end(ending model.Ending) (*model.Trace, error) {
	s := r.session
	defer r.ticker.Stop()
	r.send(command{Do: "end"})
	ignored := 0
	for waited := time.Duration(0); waited < s.limits.end; {
		switch e, err := r.next(context.Background()); {
		case err != nil:
			return nil, err
		case e == nil:
			waited += tick
		case e.Event == "ended":
			return r.trace(ending, e, ignored), nil
		default:
			ignored++
		}
	}
	if ignored > 0 {
		return nil, s.fail(fmt.Errorf("it floods its output: run %d was told to end %v ago, and has sent %d events since, but not ended",
			r.number, s.limits.end, ignored))
	}
	return nil, s.fail(fmt.Errorf("it hangs: run %d was told to end %v ago, and has not answered; does it flush its output?",
		r.number, s.limits.end))
}

func (r *run) trace(ending model.Ending, ended *event, ignored int) *model.Trace {
	switch {
	case ending != model.Stuck || r.session.info.Dialect.Slack == 0:
	case ignored > 0:
		ending = model.CutOff // it was slow, not stuck
	case r.probing:
		r.now = max(r.now, milliseconds(ended.At).duration())
	}
	dialect := r.session.info.Dialect
	// A stall can delay both a signal and the answer to it.
	if dialect.Slack > 0 {
		stalls := 2 * min(ended.Stall, longest).duration()
		if dialect.Slack += stalls; ending == model.Stuck {
			r.now += stalls // or the wider slack would excuse an action that never comes
		}
	}
	r.log.End(ending, "")
	return &model.Trace{Dialect: dialect, Events: r.log.Events}
}
