package inproc

import (
	"context"
	"errors"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
)

// Process is one life of a worker or a supervisor. Its methods are safe from any goroutine.
type Process struct {
	run  *run
	node *faults.Node

	done    chan struct{} // closed when the end is in the log
	wake    chan struct{} // a worker has a new command
	serving chan struct{} // closed when a supervisor has its serve function

	// Guarded by run.mu.
	state       recorder.Process
	scripted    bool // its start script has begun
	setUp       bool // its start script has ended with ok
	beingKilled bool // the driver is about to kill it
	ctx         context.Context
	commands    []command
	ready, kill func()
	serve       func(context.Context, Request) model.Reply
}

// Spec returns the specification that the process was started from.
func (p *Process) Spec() model.Spec { return p.node.Spec }

// Run runs the process on the calling goroutine until it ends. A worker follows its script, and takes the end
// of ctx as its stop signal. A supervisor is handed to [Library.Supervise], whose error Run returns.
//
// Run calls ready, if it is not nil, when the start has succeeded. A return or a panic before that is a failed
// start, or [ErrIgnore]. After it, a worker returns nil for a normal exit, ctx.Err() when it obeys a
// shutdown, and otherwise an [Exit].
func (p *Process) Run(ctx context.Context, ready func()) error {
	r := p.run
	r.mu.Lock()
	p.ctx, p.ready = ctx, ready
	r.enter()
	r.mu.Unlock()
	defer r.leave()

	switch {
	case !p.traced():
		return p.runUntraced(ctx)
	case p.node.Type == model.Supervisor:
		return p.supervise(ctx)
	}
	return p.work(ctx)
}

// Ready records that the start has succeeded, which [Process.Run] does for a worker. Only the first call counts,
// and none while a worker's script has yet to delay, call or fail.
func (p *Process) Ready() {
	r := p.run
	r.mu.Lock()
	first := !p.state.Started && !p.state.Ended && !p.setUpPending()
	if first && p.traced() {
		r.log.Started(&p.state)
		r.wakeDriver()
	} else if first {
		p.state.Started = true
	}
	ready := p.ready
	r.mu.Unlock()
	if first && ready != nil {
		ready()
	}
}

// End records that the process ended, with an error as for [Library.Supervise]. Only the first end counts.
//
// [Process.Run] does this itself. Call End(Exit(model.ReasonKilled)) when the library kills a process or gives up
// waiting for it, before the library does anything else. That also makes a worker's Run return.
func (p *Process) End(err error) {
	p.run.mu.Lock()
	defer p.run.mu.Unlock()
	if p.state.Stopping && p.state.StopScript() != (faults.Stop{}) {
		err = Exit(model.ReasonKilled) // whatever the library calls it, it has cut the stop script short
	}
	p.end(err)
}

// OnKill says how to kill the process from outside. A library that declares [model.HasKill] calls it for every
// process before that is ready.
func (p *Process) OnKill(kill func()) {
	p.run.mu.Lock()
	defer p.run.mu.Unlock()
	p.kill = kill
}

func (p *Process) end(err error) {
	if p.state.Ended {
		return
	}
	r := p.run
	switch {
	case !p.traced():
		p.state.Ended = true
	case p.state.Started:
		reason := Exit(model.ReasonShutdown)
		errors.As(err, &reason)
		r.log.Exited(&p.state, model.Reason(reason))
	default:
		r.log.NotStarted(&p.state, startResult(err), p.startFailure(err))
	}
	r.alive--
	r.wakeDriver()
	close(p.done)
	r.releaseReplies(p)
}

func startResult(err error) model.Result {
	switch {
	case errors.Is(err, ErrIgnore):
		return model.StartIgnore
	case errors.Is(err, ErrNameTaken):
		return model.StartNameTaken
	}
	return model.StartError
}

// startFailure says why a start failed, unless it is a worker's that did so by its script.
func (p *Process) startFailure(err error) model.Reason {
	switch {
	case startResult(err) != model.StartError, p.node.Type == model.Worker && errors.Is(err, errStart):
		return ""
	case err == nil:
		return "it ended with no error before Process.Ready"
	}
	return recorder.ReasonOfError(err)
}

// maxUntraced is how many starts outside the trace are answered. Later ones block, which stops a library
// that would otherwise spin after its run is over.
const maxUntraced = 100_000

// runUntraced plays a process outside the trace as an obedient child, so that the library can wind down.
func (p *Process) runUntraced(ctx context.Context) error {
	if p.run.untraced.Add(1) > maxUntraced {
		select {}
	}
	p.Ready()
	defer p.End(nil)
	select {
	case <-ctx.Done():
	case <-p.done:
	case <-p.run.abandoned:
	}
	return ctx.Err()
}
