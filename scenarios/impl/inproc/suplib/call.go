package suplib

import (
	"context"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
)

func (t *tree) call(ctx context.Context, s sup.Supervisor, r inproc.Request) model.Reply {
	pool := sup.PoolOf[string](s)
	switch r.Op {
	case model.StartChild:
		if r.Child == nil {
			return started(pool.StartChild(ctx, r.ID))
		}
		return started(s.StartChild(ctx, t.child(r.Child, false)))
	case model.RestartChild:
		return started(s.RestartChild(ctx, r.ID))
	case model.TerminateChild:
		if r.Target != nil {
			return replied(pool.TerminateChild(ctx, t.handle(r.Target)))
		}
		return replied(s.TerminateChild(ctx, r.ID))
	case model.DeleteChild:
		return replied(s.DeleteChild(ctx, r.ID))
	case model.GetChildSpec:
		if r.Target != nil {
			return specified(pool.ChildSpec(ctx, t.handle(r.Target)))
		}
		return specified(s.ChildSpec(ctx, r.ID))
	case model.WhichChild:
		if r.Target != nil {
			return t.found(pool.WhichChild(ctx, t.handle(r.Target)))
		}
		return t.found(s.WhichChild(ctx, r.ID))
	case model.WhichChildren:
		return t.listed(s.WhichChildren(ctx))
	case model.CountChildren:
		counts, err := s.CountChildren(ctx)
		reply := replied(err)
		reply.Counts = model.Counts(counts)
		return reply
	case model.Reload:
		return replied(s.Reload(ctx))
	case model.Stop:
		return replied(s.Stop(ctx, toSup(inproc.Exit(r.Reason))))
	}
	return model.Reply{Status: model.ReplyOther}
}

func replied(err error) model.Reply { return model.Reply{Status: translate.Status(err)} }

func started(info sup.ChildInfo, err error) model.Reply {
	if err == nil && info.State == sup.Undefined {
		return model.Reply{Status: model.ReplyIgnored}
	}
	return replied(err)
}

func specified(child sup.Child, err error) model.Reply {
	if err != nil {
		return replied(err)
	}
	spec, complete := translate.Spec(child)
	if !complete {
		return model.Reply{Status: model.ReplyOther}
	}
	return model.Reply{Spec: spec}
}

func (t *tree) found(child sup.ChildInfo, err error) model.Reply {
	if err != nil {
		return replied(err)
	}
	return t.listed([]sup.ChildInfo{child}, nil)
}

func (t *tree) listed(children []sup.ChildInfo, err error) model.Reply {
	reply := replied(err)
	for _, info := range children {
		child := model.Child{ID: info.ID, State: translate.State(info.State)}
		if child.ID == "" && info.Process != nil {
			child.ID = t.member(info.Process).instance
		}
		reply.Children = append(reply.Children, child)
	}
	return reply
}
