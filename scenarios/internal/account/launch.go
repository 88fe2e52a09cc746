package account

// A process that waited for the root during a run would change the schedule. So Run, Start and Wait are judged
// afterwards, on a runtime that plays back how the root started and ended.

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// moment is when a caller's context is cancelled.
type moment uint8

const (
	never moment = iota
	beforeStart
	duringStart
	afterStart // or just as the start fails
	heeded     // during the start, which a set-up then fails with the error of the context
	moments
)

func (m moment) String() string {
	return [moments]string{
		"never cancelled", "cancelled before the start", "cancelled during the start", "cancelled after the start", "cancelled during a set-up",
	}[m]
}

// playback is a root that has ended, as its own runtime and port.
type playback struct {
	root     *process
	cancelAt moment
	cancel   context.CancelFunc

	spawned, acked, monitored bool
	askedToStop, ended        bool
	openPorts                 int
}

func (p *playback) Alive() bool             { return !p.ended }
func (p *playback) Tag() any                { return nil }
func (p *playback) Runtime() driver.Runtime { return p }
func (p *playback) Monitor(driver.Process)  { p.monitored = true }
func (p *playback) Kill(driver.Process)     {}
func (p *playback) Close()                  { p.openPorts, p.monitored = p.openPorts-1, false }

func (p *playback) Send(driver.Process, driver.Message) { p.askedToStop = true }

func (p *playback) Open() driver.Port {
	p.openPorts++
	return p
}

func (p *playback) Spawn(driver.Start) driver.Process {
	p.spawned, p.monitored = true, true
	return p
}

var errEndlessWait = errors.New("it would wait forever")

func (p *playback) Await(ctx context.Context) (driver.Message, error) {
	if p.cancelAt == duringStart || p.cancelAt == afterStart && p.acked {
		p.cancel()
	}
	switch {
	case ctx.Err() != nil:
		return driver.Message{}, ctx.Err()
	case !p.monitored:
		panic(errEndlessWait)
	case p.cancelAt == heeded:
		p.cancel()
		return driver.Message{Kind: driver.Exit, From: p, Reason: &sup.StartError{Err: ctx.Err()}}, nil
	case p.root.started && !p.acked:
		p.acked = true
		return driver.Message{Kind: driver.Ack, From: p}, nil
	}
	if p.ended, p.monitored = true, false; p.cancelAt == afterStart {
		p.cancel()
	}
	return driver.Message{Kind: driver.Exit, From: p, Reason: p.root.Exit}, nil
}

// checkLaunch tries one way to run the tree, which the length of the trace picks.
func (a *audit) checkLaunch() {
	root, n := &a.processes[1], len(a.events)
	if !root.ended {
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	p, byRun, stopErrors := &playback{root: root, cancelAt: moment(n % int(moments)), cancel: cancel}, n%2 == 0, n%3 == 0
	if p.cancelAt == beforeStart {
		cancel()
	}
	how := "Start and Wait"
	if byRun {
		how = "Run"
	}
	err, want := p.launch(ctx, byRun, stopErrors), p.due(byRun, stopErrors)
	stops := p.cancelAt == duringStart || p.cancelAt == afterStart && byRun && root.started
	switch {
	case !consistsOf(err, want):
		a.fail("wait", "%s, %v, returned %s, but %s ended with %s", how, p.cancelAt, quote(err), root, quote(root.Exit))
	case p.spawned == (p.cancelAt == beforeStart) || p.askedToStop != stops || stops && !p.ended:
		a.fail("wait", "%s, %v, did not start or stop %s as was due", how, p.cancelAt, root)
	case p.openPorts != 0:
		a.fail("runtime", "%s left a port open", how)
	}
}

func (p *playback) launch(ctx context.Context, byRun, stopErrors bool) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &sup.PanicError{Value: value}
		}
	}()
	options := []sup.Option{sup.WithRuntime(p), sup.WithLogger(nil)}
	if stopErrors {
		options = append(options, sup.WithStopErrors())
	}
	if byRun {
		return sup.Run(ctx, sup.Spec{}, options...)
	}
	root, err := sup.Start(ctx, sup.Spec{}, options...)
	if waited := root.Wait(ctx); err == nil || !same(waited, sup.ErrNotRunning) {
		return waited
	}
	return err
}

// due returns the errors that the manual says are returned.
func (p *playback) due(byRun, stopErrors bool) (errs []error) {
	exit := p.root.Exit
	cancelled := p.cancelAt != never && (p.cancelAt != afterStart || p.root.started)
	if cancelled && !byRun {
		errs = append(errs, context.Canceled)
	}
	switch {
	case p.cancelAt == duringStart:
		if stopErrors && (crashed(exit) || escalated(exit)) {
			errs = append(errs, exit)
		}
	case p.cancelAt == beforeStart || p.cancelAt == heeded || cancelled && !byRun:
	case exit != nil && !same(exit, sup.ErrShutdown):
		errs = append(errs, exit)
	}
	return errs
}

// consistsOf reports whether err is nil for no parts, a lone part as it is, or else their join.
func consistsOf(err error, parts []error) bool {
	if len(parts) < 2 {
		return same(err, cmp.Or(parts...))
	}
	several, ok := err.(interface{ Unwrap() []error })
	return ok && slices.EqualFunc(several.Unwrap(), parts, same)
}
