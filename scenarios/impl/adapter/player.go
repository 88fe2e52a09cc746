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
	"github.com/supsim/supsim/scenarios/spelling"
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
	r.transcript = newTranscript(script)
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
	session   *session
	number    int
	inbox     <-chan *event
	ticker    *time.Ticker
	probing   bool  // a probe is unanswered
	mostProcs int   // up to the next quiet point, on a virtual clock
	going     bool  // the adapter has gone on to the next batch by itself
	chosen    []int // by a scheduled adapter
}

// setChoices puts the seed or the schedule into the command that starts the run.
func (s *script) setChoices(handover sim.Handover) {
	start, seed := &s.batches[0].commands[0], int(handover.Seed%seeds)
	if start.PCT, start.Schedule = handover.Prioritized, handover.Schedule; handover.Random {
		start.Seed = &seed
	}
}

// floods reports whether the trace has more events than the run's processes and steps can explain.
func (r *run) floods() bool {
	return len(r.log.Events) > spareEvents+eventsPerCause*(len(r.procs)+len(r.script.steps))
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

func (r *run) playReal(ctx context.Context) (model.Ending, error) {
	for _, batch := range r.script.batches {
		if ending, err := r.settle(ctx, batch); err != nil || ending != model.Finished {
			return ending, err
		}
		r.log.Quiet()
	}
	if !r.supervisorKilled {
		return model.Finished, nil
	}
	// Orphans do not hold off quiet, yet they are owed their stop signals.
	linger := wholeMilliseconds(r.session.info.Dialect.Slack)
	return r.settle(ctx, batch{commands: []command{{Do: "wait", For: &linger}}})
}

// end has the adapter clear the run away. What it reports meanwhile is no part of the trace.
func (r *run) end(ending model.Ending) (*model.Trace, error) {
	s := r.session
	defer r.ticker.Stop()
	r.send(command{Do: "end"})
	ignored := 0
	for waited := time.Duration(0); waited < s.limits.end; {
		select {
		case e := <-r.inbox:
			if e.Event == "ended" {
				return r.trace(ending, e, ignored), nil
			}
			ignored++
		case <-r.ticker.C:
			waited += tick
		case <-s.over:
			return nil, s.err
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
		r.now = max(r.now, ended.At.duration())
	}
	r.log.End(ending, "")
	dialect := r.session.info.Dialect
	// A signal and the answer to it can each be held up.
	if dialect.Slack > 0 {
		dialect.Slack += 2 * min(ended.Stall, longest).duration()
	}
	return &model.Trace{Dialect: dialect, Events: r.log.Events}
}
