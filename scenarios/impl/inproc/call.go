package inproc

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sup/driver"
)

// Request is a call to a supervisor.
type Request struct {
	Op     model.Op
	ID     string       // the child that the call names; for StartChild in a pool, the new instance
	Child  *Child       // for StartChild outside a pool
	Target *Process     // in a pool, the process that ID stands for, if one has ever started
	Reason model.Reason // for Stop
}

// OnCall says how to call a supervisor. A library that declares a feature that is a call, or
// [model.HasStopReason], calls OnCall once, as early as it can and before [Process.Ready].
//
// Each call has a goroutine of its own, and its context lasts as long as the run.
// Without HasStopReason, a Stop cancels the root's context and never comes here.
func (p *Process) OnCall(serve func(context.Context, Request) model.Reply) {
	p.run.mu.Lock()
	defer p.run.mu.Unlock()
	first := p.serve == nil
	p.serve = serve
	if first && p.serving != nil {
		close(p.serving)
	}
}

// call is a call, and its reply once the library has given one.
type call struct {
	recorder.Call
	reply    model.Reply
	words    model.Reason // of a panic
	answered chan struct{}
}

// callStep makes the call of a step. The channel is closed once the reply is in the log. The caller holds the lock.
func (r *run) callStep(caller *Process, step *faults.Step) <-chan struct{} {
	callee, instance, _, _ := r.log.Resolve(step)
	return r.call(step, caller, callee, instance)
}

// call logs a call and makes it. The caller holds the lock.
func (r *run) call(step *faults.Step, caller *Process, callee, instance *recorder.Process) <-chan struct{} {
	if r.log.Over() || caller != nil && caller.state.Ended {
		return nil
	}
	c := &call{answered: make(chan struct{})}
	r.log.Called(&c.Call, step, caller.record(), callee, instance)
	r.wakeDriver()
	target, request := r.process(callee), Request{Op: c.Op, ID: c.ID, Target: r.process(instance), Reason: c.Reason}
	if c.Spec != nil {
		request.Child = newChild(target, step.Spec)
	}

	r.enter()
	go func() {
		defer r.leave()
		c.reply.Status = model.ReplyOther // what a panic leaves
		defer func() {
			if value := recover(); value != nil {
				c.words = recorder.ReasonOfError(&driver.PanicError{Value: value, Stack: debug.Stack()})
			}
			r.answer(c)
		}()
		c.reply = r.ask(target, request)
	}()
	return c.answered
}

func (r *run) ask(target *Process, request Request) model.Reply {
	noProc := model.Reply{Status: model.ReplyNoProc}
	if target == nil {
		return noProc
	}
	r.mu.Lock()
	serve, started, ended := target.serve, target.state.Started, target.state.Ended
	r.mu.Unlock()

	if request.Op == model.Stop && target == r.root && !r.features.Has(model.HasStopReason) {
		if ended {
			return noProc
		}
		r.stopRoot()
		target.await(nil)
		return model.Reply{}
	}
	if serve == nil && started {
		r.fail(fmt.Errorf("%s cannot be asked for %s: call Process.OnCall before Ready, or declare fewer features",
			target.path(), request.Op))
		return noProc
	}
	if serve == nil {
		if !target.await(target.serving) {
			return noProc
		}
		return r.ask(target, request)
	}
	return serve(r.callContext, request)
}

// answer logs a reply. One that tells of the supervisor's end is held back until that end is in the log, as a
// library may release its callers just before Supervise returns.
func (r *run) answer(c *call) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if c.Callee == nil || c.Callee.Ended || c.Op != model.Stop && c.reply.Status != model.ReplyNoProc {
		r.deliver(c)
	} else {
		r.held = append(r.held, c)
		r.wakeDriver()
	}
}

// releaseReplies logs the held replies of a supervisor, or with nil, all of them.
func (r *run) releaseReplies(target *Process) {
	r.held = slices.DeleteFunc(r.held, func(c *call) bool {
		if target == nil || c.Callee == &target.state {
			r.deliver(c)
		}
		return c.Answered
	})
}

func (r *run) deliver(c *call) {
	r.log.Replied(&c.Call, &c.reply, c.words)
	r.wakeDriver()
	close(c.answered)
}

func (p *Process) path() string {
	p.run.mu.Lock()
	defer p.run.mu.Unlock()
	return p.state.Place.Path()
}
