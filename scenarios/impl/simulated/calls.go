package simulated

import (
	"context"
	"errors"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/explain"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
)

// call is one call to a supervisor, and the memory of its two events.
type call struct {
	recorder.Call
	reply    model.Reply
	result   account.Result
	instance sup.InstanceID // if set, it stands for Instance
}

// beginCall logs a call, which makeCall must then make.
func (p *process) beginCall(step *faults.Step, callee, instance *recorder.Process) *call {
	c := p.player.calls.Next()
	c.reply = model.Reply{Children: c.reply.Children[:0]}
	c.result = account.Result{Call: &c.Call.Call, Children: c.result.Children[:0]}
	p.player.log.Called(&c.Call, step, p.record(), callee, instance)
	c.instance = p.player.instanceFor(c)
	return c
}

func (p *process) beginStepCall(step *faults.Step) *call {
	callee, instance, at, instanceAt := p.player.log.Resolve(step)
	if p.thread.Reads(latestKey(at)); instanceAt != nil {
		p.thread.Reads(latestKey(instanceAt))
	}
	return p.beginCall(step, callee, instance)
}

func (p *process) callByScript(whom faults.Callee) {
	if callee := p.player.log.Callee(&p.life, whom); callee != nil {
		p.thread.Yield()
		p.call = p.beginCall(nil, callee, nil)
		p.makeCall()
	}
}

// makeCall makes p.call, and logs its reply.
func (p *process) makeCall() {
	pl, c := p.player, p.call
	var handle sup.Supervisor
	if c.Callee != nil {
		handle.Process = pl.member(c.Callee)
	}
	ctx := pl.callContext()
	err := c.returned(p.safely(func() error {
		p.tryCancelledCall(handle)
		return pl.ask(ctx, handle, c)
	}))
	p.noteReturn(ctx)
	if err != nil {
		c.reply.Status = translate.Status(err)
	}
	p.thread.Yield()
	if c.Op != model.Stop {
		p.thread.Writes(outlineKey)
	}
	var words model.Reason
	if status := c.reply.Status; err != nil && (status == model.ReplyInvalidSpec || status == model.ReplyOther) {
		words = explain.Error(err)
	}
	pl.log.Replied(&c.Call, &c.reply, words)
	p.call = nil
}

// ask makes a call through sup's public API, and fills in the reply unless there is an error.
func (pl *player) ask(ctx context.Context, s sup.Supervisor, c *call) error {
	pool := sup.PoolOf[*recorder.Place](s)
	switch c.Op {
	case model.StartChild:
		if c.Spec == nil {
			return c.started(pl.noteInstance(pool.StartChild(ctx, pl.log.Below(pl.log.Find(c.Sup), c.ID))))
		}
		return c.started(s.StartChild(ctx, pl.childOf(c.Step.Spec, false)))
	case model.TerminateChild:
		if c.instance != 0 {
			return pool.TerminateInstance(ctx, c.instance)
		} else if c.Instance != nil {
			return pool.TerminateChild(ctx, pl.member(c.Instance))
		}
		return s.TerminateChild(ctx, c.ID)
	case model.RestartChild:
		return c.started(s.RestartChild(ctx, c.ID))
	case model.DeleteChild:
		return s.DeleteChild(ctx, c.ID)
	case model.GetChildSpec:
		if c.Instance != nil {
			return c.described(pool.ChildSpec(ctx, pl.member(c.Instance)))
		}
		return c.described(s.ChildSpec(ctx, c.ID))
	case model.WhichChild:
		if c.instance != 0 {
			return c.found(pool.WhichInstance(ctx, c.instance))
		} else if c.Instance != nil {
			return c.found(pool.WhichChild(ctx, pl.member(c.Instance)))
		}
		return c.found(s.WhichChild(ctx, c.ID))
	case model.WhichChildren:
		return c.listed(s.WhichChildren(ctx))
	case model.CountChildren:
		counts, err := s.CountChildren(ctx)
		c.reply.Counts = model.Counts(counts)
		return err
	case model.Reload:
		return s.Reload(ctx)
	case model.Stop:
		return s.Stop(ctx, errorOf(&c.Reason))
	}
	return errors.ErrUnsupported
}

func (c *call) found(child sup.ChildInfo, err error) error {
	if err != nil {
		return err
	}
	return c.listed([]sup.ChildInfo{child}, nil)
}

func (c *call) started(child sup.ChildInfo, err error) error {
	c.result.Children = append(c.result.Children, child)
	if child.State == sup.Undefined {
		c.reply.Status = model.ReplyIgnored
	}
	return err
}

func (c *call) described(child sup.Child, err error) error {
	c.result.Spec = child
	_, c.result.StartKept = child.Start.(*blueprint)
	spec, ok := translate.Spec(child)
	if c.reply.Spec = spec; !ok {
		c.reply.Status = model.ReplyOther
	}
	return err
}

func (c *call) listed(children []sup.ChildInfo, err error) error {
	c.result.Children = append(c.result.Children, children...)
	for i := range children {
		child := &children[i]
		id := child.ID
		if p, ok := child.Process.(*process); ok && c.Callee.Pool {
			id = p.Place.ID
		}
		c.reply.Children = append(c.reply.Children, model.Child{ID: id, State: translate.State(child.State)})
	}
	return err
}
