package adapter

import (
	"context"
	"fmt"
	"sync"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/spelling"
	"github.com/supsim/supsim/sim"
)

// copies plays side by side on an adapter that takes one run at a time. It starts another copy whenever all are busy.
type copies struct {
	*session // the first
	start    func(context.Context) (*session, error)
	places   chan struct{}

	mu        sync.Mutex
	all, idle []*session
	closed    bool
}

func newCopies(first *session, start func(context.Context) (*session, error)) *copies {
	return &copies{
		session: first, start: start, places: make(chan struct{}, first.copies),
		all: []*session{first}, idle: []*session{first},
	}
}

func (c *copies) Info() impl.Info {
	info := c.info
	info.Players = cap(c.places)
	return info
}

func (c *copies) NewPlayer() impl.Player { return copyPlayer{c} }

func (c *copies) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed = true
	var closing sync.WaitGroup
	for _, s := range c.all {
		closing.Go(func() { _ = s.Close() })
	}
	closing.Wait()
	return nil
}

type copyPlayer struct{ copies *copies }

func (copyPlayer) Close() {}

func (p copyPlayer) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	c := p.copies
	select {
	case c.places <- struct{}{}:
		defer func() { <-c.places }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	s, err := c.take(ctx)
	if err != nil {
		return nil, err
	}
	defer func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.idle = append(c.idle, s)
	}()
	return player{s}.Play(ctx, plan, choices)
}

func (c *copies) take(ctx context.Context) (*session, error) {
	c.mu.Lock()
	if last := len(c.idle) - 1; last >= 0 {
		defer c.mu.Unlock()
		s := c.idle[last]
		c.idle = c.idle[:last]
		return s, nil
	}
	c.mu.Unlock()
	s, err := c.start(ctx)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.all = append(c.all, s); c.closed {
		_ = s.Close() // a play on it then says so
	}
	if s.info != c.info {
		return nil, fmt.Errorf("%w: %s: its copies differ in their hello", ErrFailed, spelling.Plain(c.name))
	}
	return s, nil
}
