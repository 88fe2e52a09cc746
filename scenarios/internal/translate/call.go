package translate

import (
	"context"
	"errors"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
)

// Call is a call in sup's terms, to a supervisor whose children, if it is a pool, take an Arg.
type Call[Arg any] struct {
	Op model.Op
	ID string
	// Process or Instance, if set, names a pool's child in place of ID.
	Process  sup.Process
	Instance sup.InstanceID
	Child    *sup.Child // for start_child; if it is nil, the pool is given Arg
	Arg      Arg
	Reason   error // for stop
}

// Answer is what sup returned, besides an error.
type Answer struct {
	Children []sup.ChildInfo // those that were listed, or the one that was started
	Spec     sup.Child
	Counts   sup.Counts
}

// Make makes the call through sup's public API. The answer must be empty.
func (c *Call[Arg]) Make(ctx context.Context, s sup.Supervisor, a *Answer) (err error) {
	pool := sup.PoolOf[Arg](s)
	switch c.Op {
	case model.StartChild:
		if c.Child == nil {
			return a.add(pool.StartChild(ctx, c.Arg))
		}
		return a.add(s.StartChild(ctx, *c.Child))
	case model.TerminateChild:
		if c.Instance != 0 {
			return pool.TerminateInstance(ctx, c.Instance)
		} else if c.Process != nil {
			return pool.TerminateChild(ctx, c.Process)
		}
		return s.TerminateChild(ctx, c.ID)
	case model.RestartChild:
		return a.add(s.RestartChild(ctx, c.ID))
	case model.DeleteChild:
		return s.DeleteChild(ctx, c.ID)
	case model.GetChildSpec:
		if c.Process != nil {
			a.Spec, err = pool.ChildSpec(ctx, c.Process)
		} else {
			a.Spec, err = s.ChildSpec(ctx, c.ID)
		}
		return err
	case model.WhichChild:
		if c.Instance != 0 {
			return a.add(pool.WhichInstance(ctx, c.Instance))
		} else if c.Process != nil {
			return a.add(pool.WhichChild(ctx, c.Process))
		}
		return a.add(s.WhichChild(ctx, c.ID))
	case model.WhichChildren:
		a.Children, err = s.WhichChildren(ctx)
		return err
	case model.CountChildren:
		a.Counts, err = s.CountChildren(ctx)
		return err
	case model.Reload:
		return s.Reload(ctx)
	case model.Stop:
		return s.Stop(ctx, c.Reason)
	}
	return errors.ErrUnsupported
}

func (a *Answer) add(child sup.ChildInfo, err error) error {
	a.Children = append(a.Children, child)
	return err
}

// Fill puts the outcome of a call into an empty reply. A pool's children have no ids, so name is asked for theirs.
func (a *Answer) Fill(r *model.Reply, op model.Op, err error, name func(sup.Process) string) {
	if r.Status = Status(err); err != nil {
		return
	}
	switch op {
	case model.StartChild, model.RestartChild:
		if a.Children[0].State == sup.Undefined {
			r.Status = ignored
		}
	case model.GetChildSpec:
		var complete bool
		if r.Spec, complete = Spec(a.Spec); !complete {
			r.Status = model.ReplyOther
		}
	case model.WhichChild, model.WhichChildren:
		for i := range a.Children {
			child := model.Child{ID: a.Children[i].ID, State: states[a.Children[i].State]}
			if process := a.Children[i].Process; child.ID == "" && process != nil {
				child.ID = name(process)
			}
			r.Children = append(r.Children, child)
		}
	case model.CountChildren:
		r.Counts = model.Counts(a.Counts)
	case model.TerminateChild, model.DeleteChild, model.Reload, model.Stop:
	}
}
