package suplib

import (
	"context"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// scripted marks a starter with the child that it plays.
type scripted struct {
	sup.Starter
	child *inproc.Child
}

func (s scripted) Unwrap() sup.Starter { return s.Starter }

func (t *tree) memberOf(ctx context.Context) *member {
	return t.member(ctx.Value(driver.SelfKey{}).(driver.Self).Process())
}

func (t *tree) supervisor(name string) sup.Spec { return sup.Spec{Name: name, Init: t.init} }

func (t *tree) init(ctx context.Context) (sup.Spec, error) {
	flags, children, err := t.memberOf(ctx).Init()
	if err != nil {
		return sup.Spec{}, toSup(err)
	}
	spec := translate.Supervisor(flags, make([]sup.Child, len(children)))
	for i, c := range children {
		spec.Children[i] = t.child(c, flags.Strategy == model.Pool)
	}
	return spec, nil
}

func (t *tree) child(c *inproc.Child, template bool) sup.Child {
	return translate.Child(&c.Spec, scripted{t.starter(c, template), c})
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
	return translate.WithBackoff(start, c.Backoff)
}

func (t *tree) setup(ctx context.Context) (sup.Func, error) {
	worker := t.memberOf(ctx)
	if err := worker.Setup(); err != nil {
		return nil, toSup(err)
	}
	return func(ctx context.Context) error { return toSup(worker.Run(ctx, nil)) }, nil
}
