// Package sup supervises goroutines as Erlang/OTP supervises processes. A supervisor starts its children
// in order, restarts them by a strategy when they end, gives up when that happens too often,
// and stops them in reverse order.
//
// Describe a tree with a [Spec], and give it to [Run] or [Start]. A [Child] is started from a [Func],
// a [Setup], a [Command] or another Spec.
//
// Go cannot kill a goroutine. Where OTP would kill a child, sup cancels its context and its [Grace],
// reports [EventAbandoned], and goes on without it. A child that heeds neither keeps running.
package sup

import (
	"context"
	"errors"

	"github.com/supsim/supsim/sup/driver"
)

// Run starts a tree and blocks until it has ended. When ctx is done it stops the tree, and waits for that.
// It returns nil after such a stop or an automatic shutdown, a [*StartError] if a child failed
// to start, and an [*IntensityError] if the root gave up.
func Run(ctx context.Context, spec Spec, options ...Option) error {
	root, err := Start(ctx, spec, options...)
	if err != nil {
		if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
			return nil
		}
		return err
	}
	if err := root.Wait(ctx); ctx.Err() == nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	_ = root.Stop(ctx, ErrShutdown) // it fails only if the root has ended, and Wait tells how
	return root.Wait(ctx)
}

// Start starts a tree, and returns when every child has started. After an error nothing is left running.
//
// The children's contexts hold the values of ctx. If ctx is done before the tree is up, Start interrupts the
// set-up under way, stops what has started, and returns the error of ctx. Later, its end has no effect.
func Start(ctx context.Context, spec Spec, options ...Option) (Supervisor, error) {
	if err := ctx.Err(); err != nil {
		return Supervisor{}, err
	}
	t := newTree(ctx, options)
	port := t.runtime.Open()
	defer port.Close()
	root := port.Spawn(driver.Start{Body: spec, ID: rootID(spec.Name), Tag: &t.root})
	m, err := port.Await(ctx)
	if err != nil {
		port.Send(root, driver.Message{Kind: driver.Signal, Reason: ErrShutdown})
		awaitExit(context.WithoutCancel(ctx), port)
		return Supervisor{}, err
	}
	if m.Kind == driver.Exit {
		return Supervisor{}, m.Reason
	}
	return Supervisor{root}, nil
}

func awaitExit(ctx context.Context, port driver.Port) {
	for {
		if m, err := port.Await(ctx); err != nil || m.Kind == driver.Exit {
			return
		}
	}
}

func rootID(name string) string {
	if name == "" {
		return "root"
	}
	return name
}
