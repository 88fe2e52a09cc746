package goroutines

import (
	"context"
	"time"

	"github.com/supsim/supsim/sup/driver"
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

func (s *self) Context(stage driver.Stage) context.Context {
	if stage == driver.Running && s.again {
		return (*deferredContext)(s)
	}
	return (*process)(s).contextOf(stage)
}

func (p *process) contextOf(stage driver.Stage) context.Context {
	p.mu.Lock()
	defer p.mu.Unlock()
	c := &p.running
	switch stage {
	case driver.Running:
	case driver.Starting:
		c = &p.more().starting
	case driver.Stopping:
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

// deferredContext is the running context of a child that has just failed, made only when it is used. Making and
// cancelling one is a sixth of a restart, and a child that fails again at once seldom waits for it. Other children
// get theirs at once, as making it on top of their own frames can double their stack.
type deferredContext process

func (c *deferredContext) made() context.Context {
	if c.progress.Load()&contextMade == 0 {
		(*process)(c).contextOf(driver.Running)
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
		cut := c.cut > driver.Running
		c.mu.Unlock()
		if !cut {
			return nil
		}
	}
	return c.made().Err()
}

// cutShort cancels the contexts of a stage and those before it. The caller holds mu.
func (p *process) cutShort(stage driver.Stage, cause error) {
	if stage < p.cut {
		return
	}
	if p.again && !p.dead && p.running.ctx == nil { // its cause would be lost with the next one
		p.running.ctx, p.running.cancel = context.WithCancelCause((*values)(p))
	}
	p.cut, p.reason = stage+1, cause
	if stage >= driver.Running {
		p.running.cutShort(cause)
	}
	if x := p.extras; x != nil {
		x.starting.cutShort(cause)
		if stage >= driver.Stopping {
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
	switch key.(type) {
	case driver.ProcessKey:
		return (*process)(v)
	case driver.StoppingKey:
		return (*self)(v).Context(driver.Stopping)
	}
	return v.scheduler.Values.Value(key)
}
