// Package keeper is a small supervisor library, with a race in it.
package keeper

import (
	"context"
	"errors"
	"slices"
	"time"
)

// ErrStopped is a clean end, as nil is. A tree ends with it, also when it gives up.
var ErrStopped = errors.New("stopped")

// Child is a worker, or a subtree that is made anew for each start.
type Child struct {
	Run       func(ctx context.Context, ready func()) error
	Subtree   func() *Tree
	Transient bool // it is not restarted after a clean end
}

// Tree restarts its children one for one, at most Limit times in a Period.
type Tree struct {
	Children []Child
	Limit    int
	Period   time.Duration
	OnUp     func()
	OnDown   func(error)
}

func (t *Tree) Run(ctx context.Context, ready func()) (err error) {
	n := len(t.Children)
	exits, errs, stops := make(chan int, n), make([]error, n), make([]func(), n)
	start := func(i int) {
		run := t.Children[i].Run
		if run == nil {
			run = t.Children[i].Subtree().Run
		}
		ctx, cancel := context.WithCancel(context.Background())
		up, down := make(chan struct{}), make(chan struct{})
		errs[i], stops[i] = nil, func() { cancel(); <-down }
		go func() {
			defer close(down)
			err := run(ctx, func() { close(up) })
			exits <- i
			errs[i] = err // too late: the tree may have read it
		}()
		<-up
	}
	defer func() { t.OnDown(err) }()
	for i := range n {
		start(i)
		defer func() { stops[i]() }()
	}
	t.OnUp()
	ready()
	var restarts []time.Time
	for {
		select {
		case <-ctx.Done():
			return ErrStopped
		case i := <-exits:
			if t.Children[i].Transient && (errs[i] == nil || errors.Is(errs[i], ErrStopped)) {
				continue
			}
			restarts = slices.DeleteFunc(restarts, func(at time.Time) bool { return time.Since(at) > t.Period })
			if restarts = append(restarts, time.Now()); len(restarts) > t.Limit {
				return ErrStopped
			}
			start(i)
		}
	}
}
