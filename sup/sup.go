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
// It returns nil after such a stop or an automatic shutdown, a [*StartError] if a child failed to start,
// an [*IntensityError] if the root gave up, and a [*SignificantError] if it shut down after a significant
// child had crashed. Joined to that is a [*StopError] for each child, at any depth, that crashed or overran its
// shutdown time during the stop. See [WithStopErrors].
func Run(ctx context.Context, spec Spec, options ...Option) error {
	if ctx.Err() != nil {
		return nil
	}
	t := newTree(ctx, options)
	t.run = ctx
	root, cancelled, err := t.start(ctx, spec)
	if cancelled || err != nil {
		return err
	}
	if err = root.Wait(ctx); ctx.Err() != nil {
		ctx = context.WithoutCancel(ctx)
		_ = root.Stop(ctx, ErrShutdown) // Wait and stopErrors below return all that Stop could
		err = root.Wait(ctx)
	}
	if t.cancelledWithRun(err) {
		err = nil
	}
	return join(err, t.root.nested().stopErrors())
}

// runEnding reports whether the context of Run is done, so that the whole tree is about to stop.
func (t *tree) runEnding() bool { return t.run != nil && t.run.Err() != nil }

// cancelledWithRun reports whether err only says that the context of Run was cancelled.
// A worker that watches that context instead of its own returns such an error before its turn to stop.
func (t *tree) cancelledWithRun(err error) bool {
	return t.runEnding() && only(err, func(part error) bool { return errors.Is(part, context.Canceled) })
}

// Start starts a tree, and returns when every child has started. After an error nothing is left running.
//
// The children's contexts hold the values of ctx. If ctx is done before the tree is up, Start interrupts the
// set-up under way, stops what has started, and returns the error of ctx. Later, its end has no effect.
func Start(ctx context.Context, spec Spec, options ...Option) (Supervisor, error) {
	if err := ctx.Err(); err != nil {
		return Supervisor{}, err
	}
	root, cancelled, err := newTree(ctx, options).start(ctx, spec)
	if cancelled {
		return root, join(ctx.Err(), err)
	}
	return root, err
}

// start starts the root. If the end of ctx cuts that short, err is what failed meanwhile.
func (t *tree) start(ctx context.Context, spec Spec) (_ Supervisor, cancelled bool, err error) {
	start := driver.Start{Body: spec, ID: rootID(spec.Name), Tag: &t.root}
	if t.labels {
		start.Body = withLabels(spec, "", start.ID)
	}
	port := t.runtime.Open()
	root := port.Spawn(start)
	m, err := port.Await(ctx)
	reason := m.Reason
	switch {
	case err != nil:
		port.Send(root, driver.Message{Kind: driver.Signal, Reason: ErrShutdown})
		reason = awaitExit(context.WithoutCancel(ctx), port)
	case m.Kind == driver.Ack:
		return Supervisor{root}, false, nil
	case ctx.Err() == nil:
		return Supervisor{}, false, reason
	}
	// A set-up may have watched ctx instead of its own context, and returned that one's error.
	if cancellation(reason) || only(reason, func(part error) bool { return errors.Is(part, ctx.Err()) }) {
		reason = nil
	}
	return Supervisor{}, true, join(reason, t.root.nested().stopErrors())
}

func awaitExit(ctx context.Context, port driver.Port) (reason error) {
	for {
		if m, err := port.Await(ctx); err != nil || m.Kind == driver.Exit {
			return m.Reason
		}
	}
}

func rootID(name string) string {
	if name == "" {
		return "root"
	}
	return name
}
