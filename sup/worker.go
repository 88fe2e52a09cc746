package sup

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/supsim/supsim/sup/driver"
)

// Func is the simplest child. It counts as started at once, and should return when ctx is done.
//
// What it returns is its exit reason: nil is a normal exit, [ErrShutdown] is a clean one, and so is the
// error of ctx once the supervisor has asked it to stop, unless another is joined to it.
// Any other error, a panic or runtime.Goexit is a crash.
// [context.Cause] of ctx is ErrShutdown for a polite stop and [ErrKilled] for a kill.
type Func func(ctx context.Context) error

// Exec makes f a [Starter].
func (f Func) Exec(self driver.Self, _ driver.Start) error {
	ctx := self.Context()
	self.Ack(nil)
	return exitReason(ctx, f(ctx))
}

func exitReason(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil && errors.Is(err, context.Canceled) && cancellation(err) {
		return context.Cause(ctx)
	}
	return err
}

// Setup is a child that has to get ready first. Its supervisor, and so its next sibling, waits until it returns.
// An error fails the start, unless it is [ErrIgnore]. Otherwise run is called, even if the child has been told
// to stop by then, so run can release what was set up. A nil run is a child that has finished normally.
//
// The ctx of the set-up is cancelled early if a stop of the supervisor is waiting for it.
type Setup func(ctx context.Context) (run Func, err error)

// Exec makes f a [Starter].
func (f Setup) Exec(self driver.Self, _ driver.Start) error {
	setup := &setupContext{Context: self.StartContext()}
	run, err := f(setup)
	if err != nil {
		return err
	}
	ctx := self.Context()
	self.Ack(setup.takeInfo())
	if run == nil {
		return nil
	}
	return exitReason(ctx, run(ctx))
}

// SetInfo takes the ctx of a [Setup], and hands a value such as an address to whoever asked for the start.
// It comes back as [ChildInfo.Info].
func SetInfo(ctx context.Context, info any) {
	if setup, ok := ctx.Value(setupKey{}).(*setupContext); ok {
		setup.info.Store(&info)
	}
}

type setupKey struct{}

type setupContext struct {
	context.Context
	info atomic.Pointer[any]
}

func (c *setupContext) Value(key any) any {
	if key == (setupKey{}) {
		return c
	}
	return c.Context.Value(key)
}

func (c *setupContext) takeInfo() any {
	if info := c.info.Swap(nil); info != nil {
		return *info
	}
	return nil
}

// Grace returns the context for a child's clean-up. It outlasts the child's ctx, and is cancelled with the cause
// [ErrKilled] when the shutdown time runs out or the supervisor is killed. It also ends when the child does.
// It has the values of ctx. Given a ctx that comes from no child, it returns one that is never cancelled.
func Grace(ctx context.Context) context.Context {
	if self, ok := ctx.Value(driver.SelfKey{}).(driver.Self); ok {
		return graceContext{self.GraceContext(), context.WithoutCancel(ctx)}
	}
	return context.WithoutCancel(ctx)
}

// graceContext ends with one context, and has the values of another.
type graceContext struct {
	context.Context
	values context.Context
}

func (c graceContext) Value(key any) any {
	if value := c.values.Value(key); value != nil {
		return value
	}
	return c.Context.Value(key) // which is how context.Cause finds the cause
}
