package adapter

import (
	"context"
	"fmt"
	"reflect"
	"sync"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/spelling"
	"github.com/supsim/supsim/sim"
)

// starter starts a copy of an adapter.
type starter func(context.Context) (*session, error)

// open starts the first copy. Others follow as they are needed, if its hello allows them.
func (start starter) open(ctx context.Context) (impl.Implementation, error) {
	first, err := start(ctx)
	if err != nil {
		return nil, err
	} else if first.copies <= 1 {
		return first, nil
	}
	c := &copies{session: first, start: start, free: make(chan *session, first.copies*first.info.Players), begun: 1}
	c.ctx, c.end = context.WithCancelCause(context.WithoutCancel(ctx))
	c.running.Go(func() { c.keep(first) })
	return c, nil
}

// copies shares plays among several processes of one adapter. No play waits for a copy to start.
type copies struct {
	*session // the first
	start    starter
	free     chan *session // each is in it once for every further run that it would take

	ctx     context.Context // its cause is the error of all later plays
	end     context.CancelCauseFunc
	running sync.WaitGroup

	mu    sync.Mutex
	begun int
	plays int // under way, or waiting
}

func (c *copies) Info() impl.Info {
	info := c.info
	info.Players = cap(c.free)
	return info
}

func (c *copies) NewPlayer() impl.Player { return copyPlayer{c} }

func (c *copies) Close() error {
	c.mu.Lock()
	c.end(fmt.Errorf("the adapter %s is closed", spelling.Plain(c.name)))
	c.mu.Unlock()
	c.running.Wait()
	return nil
}

// keep offers a copy to the players, and closes it in the end.
func (c *copies) keep(s *session) {
	defer s.Close()
	if !reflect.DeepEqual(s.info, c.info) {
		c.end(fmt.Errorf("%w: %s: its copies differ in their hello", ErrFailed, spelling.Plain(c.name)))
	}
	for range c.info.Players {
		c.free <- s
	}
	<-c.ctx.Done()
}

// count follows the number of plays, and begins another copy when they are too many for those that have begun.
func (c *copies) count(change int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.plays += change; c.plays <= c.begun*c.info.Players || c.begun == c.copies || c.ctx.Err() != nil {
		return
	}
	c.begun++
	c.running.Go(func() {
		if s, err := c.start(c.ctx); err != nil {
			c.end(err)
		} else {
			c.keep(s)
		}
	})
}

type copyPlayer struct{ copies *copies }

func (copyPlayer) Close() {}

func (p copyPlayer) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	c := p.copies
	c.count(1)
	defer c.count(-1)
	select {
	case s := <-c.free:
		defer func() { c.free <- s }()
		trace, err := player{s}.Play(ctx, plan, choices)
		if err != nil && c.ctx.Err() != nil {
			return nil, context.Cause(c.ctx)
		}
		return trace, err
	case <-c.ctx.Done():
		return nil, context.Cause(c.ctx)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
