package adapter

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
)

type player struct{ session *session }

func (player) Close() {}

func (p player) Play(ctx context.Context, plan faults.Plan, _ sim.Source) (*model.Trace, error) {
	s := p.session
	if lacks := plan.Unsupported(s.info.Dialect); len(lacks) > 0 {
		return nil, fmt.Errorf("%s cannot play a scenario that needs %s", printable(s.name), strings.Join(lacks, ", "))
	}
	select {
	case s.places <- struct{}{}:
	case <-s.over:
		return nil, s.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	script := newScript(plan)
	script.plan.MaxStarts = min(cmp.Or(plan.MaxStarts, faults.DefaultMaxStarts), maxStarts+maxStartsPerNode*len(script.nodes))
	r := &run{session: s, transcript: newTranscript(script), ticker: time.NewTicker(tick)}
	r.number, r.inbox = s.open()
	ending, err := r.play(ctx)
	if err != nil {
		go func() { _, _ = r.end(ending) }() // the caller need not wait for the adapter to clear up
		return nil, err
	}
	return r.end(ending)
}

// run drives one scenario.
type run struct {
	*transcript
	session *session
	number  int
	inbox   <-chan *event
	ticker  *time.Ticker
	probing bool // a probe is unanswered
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
	case <-r.session.over:
	}
}

func (r *run) play(ctx context.Context) (model.Ending, error) {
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
	defer func() { <-s.places }()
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
	case ending != model.Stuck:
	case ignored > 0:
		ending = model.CutOff // it was slow, not stuck
	case r.probing:
		r.now = max(r.now, ended.At.duration())
	}
	r.log.End(ending, "")
	dialect := r.session.info.Dialect
	// A signal and the answer to it can each be held up.
	dialect.Slack += 2 * ended.Stall.duration()
	return &model.Trace{Dialect: dialect, Events: r.log.Events}
}
