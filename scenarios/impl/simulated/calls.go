package simulated

import (
	"context"
	"errors"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/explain"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
)

// call is one call to a supervisor, and the memory of its two events.
type call struct {
	model.Call
	reply  model.Reply
	result account.Result
	seq    int32
	step   *faults.Step // nil for the call of a script
	callee *process     // nil if no supervisor has started at the path
	target *process     // in a pool, the process that the id stands for
	at     *place       // the callee's
}

// beginCall logs a call, which makeCall must then make.
func (p *process) beginCall(op model.Op, callee *process, at *place) *call {
	pl := p.player
	c := pl.calls.next()
	children, infos := c.reply.Children[:0], c.result.Children[:0]
	*c = call{}
	c.Op, c.Sup, c.reply.Children = op, at.fullPath(), children
	c.result.Call, c.result.Children = &c.Call, infos
	c.seq, c.callee, c.at = int32(pl.calls.used), callee, at
	e := pl.log(model.Called, 0)
	e.By, e.Seq, e.Call = p.proc, c.seq, &c.Call
	if callee != nil {
		e.Proc = callee.proc
	}
	return c
}

func (p *process) beginStepCall(step *faults.Step) *call {
	at := p.player.atlas.find(step.Path)
	callee := p.latestAt(at)
	if callee != nil && !callee.isSupervisor() {
		callee = nil
	}
	c := p.beginCall(model.Op(step.Do), callee, at)
	c.step, c.ID, c.Reason = step, step.ID, step.Reason
	switch _, byProcess := c.Op.Names(); {
	case c.Op == model.StartChild && step.Spec != nil:
		c.Spec = step.Spec.ChildSpec()
	case callee != nil && callee.pool && byProcess:
		if c.target = p.latestAt(p.player.atlas.below(at, step.ID)); c.target != nil {
			c.Target = c.target.proc
		}
	}
	return c
}

func (p *process) callByScript(whom faults.Callee) {
	if whom == faults.CallNobody || p.isSupervisor() {
		return
	}
	callee := p.parent
	if whom == faults.CallRoot {
		callee = p.player.root
	}
	p.thread.Yield()
	p.call = p.beginCall(model.CountChildren, callee, callee.place)
	p.makeCall()
}

// makeCall makes p.call, and logs its reply.
func (p *process) makeCall() {
	pl, c := p.player, p.call
	pl.underWay = append(pl.underWay, p)
	var handle sup.Supervisor
	if c.callee != nil {
		handle.Process = c.callee
	}
	err := c.returned(pl.ask(handle, c))
	if err != nil {
		c.reply.Status = translate.Status(err)
	}
	p.thread.Yield()
	if c.Op != model.Stop {
		p.thread.Writes(outlineKey)
	}
	e := pl.log(model.Replied, 0)
	e.Seq, e.Reply, p.call = c.seq, &c.reply, nil
	if status := c.reply.Status; err != nil && (status == model.ReplyInvalidSpec || status == model.ReplyOther) {
		e.Reason = explain.Error(err)
	}
}

// ask makes a call through sup's public API, and fills in the reply unless there is an error.
func (pl *player) ask(s sup.Supervisor, c *call) error {
	ctx, pool := context.Background(), sup.PoolOf[*place](s)
	switch c.Op {
	case model.StartChild:
		if c.Spec == nil {
			return c.started(pool.StartChild(ctx, pl.atlas.below(c.at, c.ID)))
		}
		return c.started(s.StartChild(ctx, pl.childOf(c.step.Spec)))
	case model.TerminateChild:
		if c.target != nil {
			return pool.TerminateChild(ctx, c.target)
		}
		return s.TerminateChild(ctx, c.ID)
	case model.RestartChild:
		return c.started(s.RestartChild(ctx, c.ID))
	case model.DeleteChild:
		return s.DeleteChild(ctx, c.ID)
	case model.GetChildSpec:
		if c.target != nil {
			return c.described(pool.ChildSpec(ctx, c.target))
		}
		return c.described(s.ChildSpec(ctx, c.ID))
	case model.WhichChild:
		if c.target != nil {
			return c.found(pool.WhichChild(ctx, c.target))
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
		if p, ok := child.Process.(*process); ok && c.callee.pool {
			id = p.place.id
		}
		c.reply.Children = append(c.reply.Children, model.Child{ID: id, State: translate.State(child.State)})
	}
	return err
}
