package inproc

import (
	"context"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sim"
)

// implementation plays a library in this process, and keeps nothing between runs.
type implementation struct {
	info impl.Info
	play func(context.Context, faults.Plan) ([]model.Event, error)
}

func (i implementation) Info() impl.Info        { return i.info }
func (i implementation) NewPlayer() impl.Player { return player(i) }
func (implementation) Close() error             { return nil }

func (implementation) Hint(t *model.Trace, v model.Verdict) string { return recorder.LibraryHint(t, v) }

type player implementation

func (player) Close() {}

func (p player) Play(ctx context.Context, plan faults.Plan, _ sim.Source) (*model.Trace, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	events, err := p.play(ctx, plan)
	if err != nil {
		return nil, err
	}
	return &model.Trace{Dialect: p.info.Dialect, Events: events}, nil
}
