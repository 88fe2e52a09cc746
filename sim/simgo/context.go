package simgo

import (
	"context"
	"fmt"
	"time"
)

// cancelable is a context that can end. As in Go, its end reaches its children one by one, in any order.
type cancelable struct {
	context.Context
	done       chan struct{}
	err, cause error
	canceling  Mutex // a second cancel returns only once the first has reached every child

	children []*cancelable
	parent   *cancelable
	index    int         // among its parent's children
	detach   func() bool // from a parent of another kind

	deadline time.Time
	timer    *timer
	after    func() // is started at its end
}

// cancelableKey is the key under which Go's own contexts give the nearest one that can end. Ours share it,
// so that context.WithoutCancel hides them too.
var cancelableKey = func() any {
	var spy keySpy
	_ = context.Cause(&spy)
	return spy.key
}()

// keySpy is a context that has ended, and notes the key that it is asked for.
type keySpy struct {
	context.Context
	key any
}

func (*keySpy) Err() error { return context.Canceled }

func (k *keySpy) Value(key any) any {
	k.key = key
	return nil
}

func (c *cancelable) Err() error {
	if before(c); c.err != nil {
		acquire(c)
	}
	return c.err
}

func (c *cancelable) Done() <-chan struct{} { return c.done }
func (c *cancelable) String() string        { return fmt.Sprintf("%v.WithCancel", c.Context) }

func (c *cancelable) Deadline() (time.Time, bool) {
	if c.timer == nil {
		return c.Context.Deadline()
	}
	return c.deadline, true
}

func (c *cancelable) Value(key any) any {
	if key == cancelableKey {
		return c
	}
	return c.Context.Value(key)
}

func derive(parent context.Context, after func()) *cancelable {
	if parent == nil {
		panic("cannot create context from nil parent")
	}
	c := &cancelable{Context: parent, done: make(chan struct{}), after: after}
	publish(c)
	done := parent.Done()
	if done == nil {
		return c
	}
	follow := func() { c.cancel(parent.Err(), Cause(parent)) }
	above, _ := parent.Value(cancelableKey).(*cancelable)
	switch foreign, hasAfterFunc := parent.(interface{ AfterFunc(func()) func() bool }); {
	case canReceive(Observe(done)):
		follow()
	case above != nil && above.done == done:
		c.parent, c.index, above.children = above, len(above.children), append(above.children, c)
	case hasAfterFunc:
		c.detach = foreign.AfterFunc(follow)
	default:
		Go(func() {
			if Select(false, From(done), From(c.done)) == 0 {
				follow()
			}
		})
	}
	return c
}

func (c *cancelable) cancel(err, cause error) {
	c.canceling.Lock()
	defer c.canceling.Unlock()
	if c.err != nil {
		return
	}
	if cause == nil {
		cause = err
	}
	c.err, c.cause = err, cause
	acquire(c)
	publish(c)
	closeNow(c.done)
	if c.timer != nil {
		c.timer.cancel()
	}
	if after := c.after; after != nil {
		c.after = nil
		spawnCallback(after)
	}
	if above := c.parent; above != nil && above.err == nil {
		last := above.children[len(above.children)-1]
		above.children[c.index], last.index = last, c.index
		above.children = above.children[:len(above.children)-1]
	}
	children := c.children
	c.children = nil
	shuffle(children)
	for _, child := range children {
		child.cancel(err, cause)
	}
	if c.detach != nil {
		c.detach()
	}
}

// WithCancel is context.WithCancel.
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	c := derive(parent, nil)
	return c, func() { c.cancel(context.Canceled, nil) }
}

// WithCancelCause is context.WithCancelCause.
func WithCancelCause(parent context.Context) (context.Context, context.CancelCauseFunc) {
	c := derive(parent, nil)
	return c, func(cause error) { c.cancel(context.Canceled, cause) }
}

// WithDeadlineCause is context.WithDeadlineCause.
func WithDeadlineCause(parent context.Context, deadline time.Time, cause error) (context.Context, context.CancelFunc) {
	c := derive(parent, nil)
	if earlier, ok := parent.Deadline(); !ok || !earlier.Before(deadline) {
		expire := func() { c.cancel(context.DeadlineExceeded, cause) }
		c.deadline, c.timer = deadline, &timer{starts: expire}
		if d := Until(deadline); d <= 0 {
			expire()
		} else if c.err == nil {
			c.timer.set(d)
		}
	}
	return c, func() { c.cancel(context.Canceled, nil) }
}

// WithDeadline is context.WithDeadline.
func WithDeadline(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, deadline, nil)
}

// WithTimeout is context.WithTimeout.
func WithTimeout(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, Now().Add(d), nil)
}

// WithTimeoutCause is context.WithTimeoutCause.
func WithTimeoutCause(parent context.Context, d time.Duration, cause error) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, Now().Add(d), cause)
}

// AfterContext is context.AfterFunc.
func AfterContext(ctx context.Context, f func()) (stop func() bool) {
	c := derive(ctx, f)
	return func() bool {
		if before(&c.after); c.after == nil {
			return false
		}
		c.after = nil
		c.cancel(context.Canceled, nil)
		return true
	}
}

// Cause is context.Cause.
func Cause(ctx context.Context) error {
	c, ok := ctx.Value(cancelableKey).(*cancelable)
	if !ok {
		return context.Cause(ctx)
	}
	err := ctx.Err()
	if err != nil && c.cause != nil {
		return c.cause
	}
	return err
}
