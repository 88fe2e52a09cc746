package adapter

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// freshVariable, if it is set in the environment, gives each run a new process.
const freshVariable = "SUPSIM_FRESH"

type libraryPlayer struct {
	*library
	response hostResponse
	trace    model.Trace
}

func (*libraryPlayer) Close() {}

func (p *libraryPlayer) Inspection() inspection.Report { return p.response.Inspection }

func (p *libraryPlayer) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	if plan.Tree == nil {
		return nil, errors.New("the plan has no supervisor at its root: make its Tree with faults.Supervisor")
	}
	return p.playRequest(ctx, host.Request{Plan: plan}, choices)
}

func (p *libraryPlayer) Simulate(ctx context.Context, script *inspection.Script, choices sim.Source) (*model.Trace, error) {
	return p.playRequest(ctx, host.Request{Script: script}, choices)
}

func (p *libraryPlayer) playRequest(ctx context.Context, request host.Request, choices sim.Source) (*model.Trace, error) {
	ok := true
	if p.info.Scheduled {
		request.Choices, ok = sim.HandOver(choices)
	}
	if !ok {
		return nil, errors.New("a Go library has too many schedules to explore them all; use `simrun play --runs N`")
	}
	if err := p.play(ctx, &request, &p.response); err != nil {
		return nil, err
	}
	if p.info.Scheduled && p.isDoubtful(&p.response) {
		if err := p.excludeKeptState(ctx, &request, &p.response); err != nil {
			return nil, err
		}
	}
	request.Choices.HandBack(p.response.Choices)
	p.trace = model.Trace{Dialect: p.info.Dialect, Events: p.response.Events}
	return &p.trace, nil
}

// play plays a request in any process of the pool.
func (i *library) play(ctx context.Context, request *host.Request, response *hostResponse) error {
	fresh := i.keepsState.Load() || os.Getenv(freshVariable) != ""
	p, err := i.processes.Acquire(ctx)
	for ; err == nil && fresh && p.runs > 0; p, err = i.processes.Acquire(ctx) {
		i.processes.Discard(p)
	}
	if err != nil {
		return err
	}
	// The race detector reports each race once in a process.
	if err = p.play(ctx, request, response); err != nil || response.died || response.Tainted != "" || response.Inspection.Trouble == inspection.Race {
		i.processes.Discard(p)
	} else {
		i.processes.Release(p)
	}
	if err != nil {
		return err
	}
	return i.complete(ctx, request, response)
}

// complete turns the response of a process into one with a trace and a schedule, or into an error.
func (i *library) complete(ctx context.Context, request *host.Request, response *hostResponse) error {
	if response.died && request.Script != nil { // the script was being drawn, and is lost with the process
		return errors.New("the run has ended its process:\n" + strings.Join(response.Inspection.Lines, "\n"))
	}
	if response.died && i.info.Scheduled && !request.Stream {
		// The choices were lost with the process, so the run is played again to get them.
		crash, again := response.Inspection.Lines[0], *request
		again.Stream = true
		if err := i.play(ctx, &again, response); err != nil || response.died {
			return err
		}
		return i.unrepeatable("it ended its process once, and not when played again: " + crash)
	}
	i.noteUncontrolled(response)
	if response.Error != "" {
		return errors.New(response.Error)
	}
	if len(response.Events) == 0 {
		response.Events = []model.Event{{Kind: model.Ended, Ending: model.CutOff}}
	}
	return nil
}
