package suplib

import (
	"context"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// scripted marks a starter with the child that it plays.
type scripted struct {
	sup.Starter
	child *inproc.Child
}

func (s scripted) Unwrap() sup.Starter { return s.Starter }

var (
	strategies = [...]sup.Strategy{
		model.OneForOne: sup.OneForOne, model.OneForAll: sup.OneForAll,
		model.RestForOne: sup.RestForOne, model.Pool: sup.SimpleOneForOne,
	}
	autoShutdowns = [...]sup.AutoShutdown{
		model.Never: sup.Never, model.AnySignificant: sup.AnySignificant, model.AllSignificant: sup.AllSignificant,
	}
)

func (t *tree) supervisor(name string) sup.Spec { return sup.Spec{Name: name, Init: t.init} }

// init leaves out what equals OTP's default, as child does, so that sup's own defaults are tested.
func (t *tree) init(ctx context.Context) (sup.Spec, error) {
	flags, children, err := t.member(driver.Current(ctx)).Init()
	if err != nil {
		return sup.Spec{}, toSup(err)
	}
	spec := sup.Spec{
		Strategy: strategies[flags.Strategy], AutoShutdown: autoShutdowns[flags.AutoShutdown],
		MaxChildren: flags.MaxChildren, Children: make([]sup.Child, len(children)),
	}
	if flags.Intensity != model.DefaultIntensity {
		spec.Intensity = sup.Restarts(flags.Intensity)
	}
	switch flags.Period {
	case model.DefaultPeriod:
	case 0:
		spec.Period = -1 // 0 would ask for the default
	default:
		spec.Period = flags.Period
	}
	for i, c := range children {
		spec.Children[i] = t.child(c, flags.Strategy == model.Pool)
	}
	return spec, nil
}

func (t *tree) child(c *inproc.Child, template bool) sup.Child {
	child := sup.Child{ID: c.ID, Start: scripted{t.starter(c, template), c}, Significant: c.Significant}
	switch c.Restart {
	case model.Transient:
		child.Restart = sup.Transient
	case model.Temporary:
		child.Restart = sup.Temporary
	}
	switch {
	case c.Type == model.Worker && c.Shutdown == model.DefaultShutdown:
	case c.Type == model.Supervisor && c.Shutdown == model.Infinity:
	case c.Shutdown == model.Infinity:
		child.Shutdown = sup.Infinity
	case c.Shutdown == model.BrutalKill:
		child.Shutdown = sup.BrutalKill
	default:
		child.Shutdown = sup.Within(time.Duration(c.Shutdown))
	}
	return child
}

func (t *tree) starter(c *inproc.Child, template bool) (start sup.Starter) {
	switch {
	case c.Type == model.Supervisor && template:
		start = sup.From(func(string) sup.Spec { return t.supervisor(c.Name) })
	case c.Type == model.Supervisor:
		start = t.supervisor(c.Name)
	case template:
		start = sup.From(func(string) sup.Setup { return t.setup })
	default:
		start = sup.Setup(t.setup)
	}
	if b := c.Backoff; b != nil {
		return sup.Backoff{Start: start, Min: b.Min, Max: b.Max, Factor: b.Factor, Jitter: b.Jitter}
	}
	return start
}

func (t *tree) setup(ctx context.Context) (sup.Func, error) {
	worker := t.member(driver.Current(ctx))
	if err := worker.Setup(); err != nil {
		return nil, toSup(err)
	}
	return func(ctx context.Context) error { return toSup(worker.Run(ctx, nil)) }, nil
}

// describe is the reverse of child.
func describe(c sup.Child) model.Spec {
	spec := model.Spec{ID: c.ID, Significant: c.Significant, Shutdown: model.BrutalKill}
	if timeout, ok := c.Shutdown.Timeout(); ok {
		spec.Shutdown = model.Shutdown(timeout)
	} else if c.Shutdown == sup.Infinity {
		spec.Shutdown = model.Infinity
	}
	spec.Type, _ = model.Parse[model.Type](c.Type.String())
	spec.Restart, _ = model.Parse[model.Restart](c.Restart.String())
	return spec
}
