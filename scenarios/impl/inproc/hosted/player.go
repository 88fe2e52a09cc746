package hosted

import (
	"context"
	"errors"
	"os"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc/internal/wire"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// freshVariable, if it is set in the environment, gives each run a new process.
const freshVariable = "SUPSIM_FRESH"

type player struct {
	*implementation
	process  *process // nil until one is needed
	response wire.Response
	trace    model.Trace
}

func (p *player) Close() {
	if p.process != nil {
		p.giveBack(p.process)
		p.process = nil
	}
}

func (p *player) Inspection() inspection.Report { return p.response.Inspection }

func (p *player) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	if plan.Tree == nil {
		return nil, errors.New("the plan has no supervisor at its root: make its Tree with faults.Supervisor")
	}
	request, ok := wire.Request{Plan: plan}, true
	if p.info.Scheduled {
		request.Choices, ok = sim.HandOver(choices)
	}
	if !ok {
		return nil, errors.New("a Go library has too many schedules to explore them all; use `simrun play --runs N`")
	}
	if err := p.play(ctx, &request); err != nil {
		return nil, err
	}
	if p.info.Scheduled {
		sim.HandBack(choices, p.response.Choices)
		if p.process != nil && isSampled(p.process.runs) {
			if err := p.compare(ctx, &request, p.response.Events, p.response.Choices); err != nil {
				return nil, err
			}
		}
	}
	p.trace = model.Trace{Dialect: p.info.Dialect, Events: p.response.Events}
	return &p.trace, nil
}

// play fills in the response, also for a run that ends its process.
func (p *player) play(ctx context.Context, request *wire.Request) (err error) {
	if p.process == nil {
		if p.process, err = p.take(ctx); err != nil {
			return err
		}
	}
	host := p.process
	if err = host.play(ctx, request, &p.response); err != nil {
		p.process = nil
	}
	switch {
	case errors.Is(err, errDied) && p.info.Scheduled && !request.Stream:
		again := *request
		again.Stream = true
		if err := p.play(ctx, &again); err != nil || p.process == nil {
			return err
		}
		return p.unrepeatable("it ended its process once, and not when played again: " + host.whyEnded().Lines[0])
	case errors.Is(err, errDied):
		p.response.Inspection = host.whyEnded()
	case err != nil:
		return err
	case p.response.Spent != "" || os.Getenv(freshVariable) != "":
		host.stop()
		p.process = nil
	}
	p.noteUncontrolled(&p.response)
	if p.response.Error != "" {
		return errors.New(p.response.Error)
	}
	if len(p.response.Events) == 0 {
		p.response.Events = []model.Event{{Kind: model.Ended, Ending: model.CutOff}}
	}
	return nil
}
