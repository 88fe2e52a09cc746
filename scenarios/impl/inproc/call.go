package inproc

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/explain"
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

// call is a call whose reply is not in the log yet.
type call struct {
	seq            int32
	caller, target *Process // nil for the driver, and for no supervisor
	held           *model.Reply
	reason         model.Reason // of a panic
	answered       chan struct{}
}

func (c *call) holdsOffQuiet() bool {
	return c.caller == nil || !c.caller.ended && (c.target == nil || !c.caller.orphan() || !c.target.orphan())
}

// callStep makes the call of a step. The channel is closed once the reply is in the log.
func (r *run) callStep(caller *Process, step *faults.Step) <-chan struct{} {
	r.mu.Lock()
	defer r.mu.Unlock()
	target := r.place(step.Path).latest
	op, _ := step.Do.Op()
	logged := &model.Call{Op: op, Sup: step.Path, ID: step.ID, Reason: step.Reason}
	request := Request{Op: op, ID: step.ID, Reason: step.Reason}
	pool := target != nil && target.node.Strategy == model.Pool
	switch _, byProcess := op.Names(); {
	case op == model.StartChild && step.Spec != nil:
		logged.Spec, request.Child = step.Spec.ChildSpec(), newChild(target, step.Spec)
	case pool && byProcess:
		if instance := r.place(step.Path + "/" + step.ID).latest; instance != nil {
			logged.Target, request.Target = instance.id, instance
		}
	}
	return r.call(caller, target, logged, request)
}

// call logs a call and makes it. The caller holds the lock.
func (r *run) call(caller, target *Process, logged *model.Call, request Request) <-chan struct{} {
	if r.sealed || caller != nil && caller.ended {
		return nil
	}
	r.lastSeq++
	c := &call{seq: r.lastSeq, caller: caller, target: target, answered: make(chan struct{})}
	r.calls = append(r.calls, c)
	r.log(model.Event{Kind: model.Called, Proc: target.number(), By: caller.number(), Seq: c.seq, Call: logged})

	r.enter()
	go func() {
		defer r.leave()
		reply := model.Reply{Status: model.ReplyOther} // what a panic leaves
		defer func() {
			if value := recover(); value != nil {
				c.reason = explain.Error(&driver.PanicError{Value: value, Stack: debug.Stack()})
			}
			r.answer(c, request.Op, &reply)
		}()
		reply = r.ask(target, request)
	}()
	return c.answered
}

func (r *run) ask(target *Process, request Request) model.Reply {
	noProc := model.Reply{Status: model.ReplyNoProc}
	if target == nil {
		return noProc
	}
	r.mu.Lock()
	serve, started, ended := target.serve, target.started, target.ended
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
			target.place.path, request.Op))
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
func (r *run) answer(c *call, op model.Op, reply *model.Reply) {
	r.mu.Lock()
	defer r.mu.Unlock()
	c.held = reply
	if c.target == nil || c.target.ended || op != model.Stop && reply.Status != model.ReplyNoProc {
		r.deliver(c)
	} else {
		r.poke()
	}
}

// releaseReplies logs the held replies of a supervisor, or with nil, all of them.
func (r *run) releaseReplies(target *Process) {
	if target != nil && target.node.Type != model.Supervisor {
		return
	}
	for _, c := range slices.Clone(r.calls) {
		if c.held != nil && (target == nil || c.target == target) {
			r.deliver(c)
		}
	}
}

func (r *run) deliver(c *call) {
	r.calls = slices.DeleteFunc(r.calls, func(open *call) bool { return open == c })
	if c.caller == nil || !c.caller.ended {
		r.log(model.Event{Kind: model.Replied, Seq: c.seq, Reply: c.held, Reason: c.reason})
	}
	close(c.answered)
}
