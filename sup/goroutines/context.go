package goroutines

import (
	"context"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// stage is a part of a process's life, with a context of its own. Cancelling one cancels the earlier ones too.
type stage uint8

const (
	starting stage = iota
	running
	stopping
)

// stageContext is made when it is first asked for.
type stageContext struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
}

func (c *stageContext) cutShort(cause error) {
	if c.cancel != nil {
		c.cancel(cause)
	}
}

func (s *self) StartContext() context.Context { return (*process)(s).contextOf(starting) }
func (s *self) GraceContext() context.Context { return (*process)(s).contextOf(stopping) }

func (s *self) Context() context.Context {
	if s.again {
		return (*deferredContext)(s)
	}
	return (*process)(s).contextOf(running)
}

func (p *process) contextOf(stage stage) context.Context {
	p.mu.Lock()
	defer p.mu.Unlock()
	c := &p.running
	switch stage {
	case running:
	case starting:
		c = &p.more().starting
	case stopping:
		c = &p.more().stopping
	}
	if c.ctx == nil {
		c.ctx, c.cancel = context.WithCancelCause((*values)(p))
		if stage < p.cut {
			c.cancel(p.reason)
		}
	}
	return c.ctx
}

// deferredContext is the context of a restarted child, which is only made when the child uses it. Making and
// cancelling a context takes a sixth of a restart, and a child that fails again at once seldom uses its own.
// Other children get a real one up front, as making it from within their code can double the size of their stack.
type deferredContext process

func (c *deferredContext) made() context.Context {
	if c.progress.Load()&contextMade == 0 {
		(*process)(c).contextOf(running)
		c.progress.Or(contextMade)
	}
	return c.running.ctx
}

func (*deferredContext) Deadline() (time.Time, bool) { return time.Time{}, false }
func (c *deferredContext) Done() <-chan struct{}     { return c.made().Done() }
func (c *deferredContext) Value(key any) any         { return c.made().Value(key) }

// String keeps fmt from reading the process.
func (*deferredContext) String() string { return "the context of a restarted child" }

func (c *deferredContext) Err() error {
	if c.progress.Load()&contextMade == 0 {
		c.mu.Lock()
		cut := c.cut > running
		c.mu.Unlock()
		if !cut {
			return nil
		}
	}
	return c.made().Err()
}

// cutShort cancels the contexts of a stage and those before it. The caller holds mu.
func (p *process) cutShort(stage stage, cause error) {
	if stage < p.cut {
		return
	}
	if p.again && !p.dead && p.running.ctx == nil { // a later cancellation would overwrite this cause
		p.running.ctx, p.running.cancel = context.WithCancelCause((*values)(p))
	}
	p.cut, p.reason = stage+1, cause
	if stage >= running {
		p.running.cutShort(cause)
	}
	if x := p.extras; x != nil {
		x.starting.cutShort(cause)
		if stage >= stopping {
			x.stopping.cutShort(cause)
		}
	}
}

// values is the parent of a process's contexts.
type values process

func (*values) Deadline() (time.Time, bool) { return time.Time{}, false }
func (*values) Done() <-chan struct{}       { return nil }
func (*values) Err() error                  { return nil }

func (v *values) Value(key any) any {
	if key == (driver.SelfKey{}) {
		return (*self)(v)
	}
	return v.scheduler.Values.Value(key)
}
