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
	p := (*process)(s)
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

// cutShort cancels the contexts of a stage and those before it. The caller holds mu.
func (p *process) cutShort(stage driver.Stage, cause error) {
	if stage < p.cut {
		return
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
