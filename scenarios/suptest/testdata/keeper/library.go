package keeper

import (
	"context"
	"errors"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

func New() inproc.Library { return library{} }

type library struct{}

func (library) Info() impl.Info {
	features := model.HasOrderedStart | model.HasOrderedStop | model.HasNesting | model.HasTransient | model.HasIntensity
	return impl.Info{Name: "keeper", Dialect: model.Dialect{Features: features}}
}

// Supervise is called only for the root, as keeper nests its own trees.
func (library) Supervise(ctx context.Context, root *inproc.Process) error {
	return toReason(treeOf(root).Run(ctx, func() {}))
}

func treeOf(p *inproc.Process) *Tree {
	flags, specs, _ := p.Init() // it fails only with the features start_failure and ignore
	tree := &Tree{Limit: flags.Intensity, Period: flags.Period, OnUp: p.Ready}
	tree.OnDown = func(err error) { p.End(toReason(err)) }
	for _, spec := range specs {
		child := Child{Transient: spec.Restart == model.Transient}
		if spec.Type == model.Supervisor {
			child.Subtree = func() *Tree { return treeOf(spec.Start()) }
		} else {
			child.Run = func(ctx context.Context, ready func()) error { return fromReason(spec.Run(ctx, ready)) }
		}
		tree.Children = append(tree.Children, child)
	}
	return tree
}

// fromReason says the end of a scripted worker in keeper's words.
func fromReason(err error) error {
	var exit inproc.Exit
	if errors.Is(err, context.Canceled) || errors.As(err, &exit) && model.Reason(exit).Clean() {
		return ErrStopped
	}
	return err
}

// toReason says the end of a tree in OTP's words.
func toReason(err error) error {
	if errors.Is(err, ErrStopped) {
		return inproc.Exit(model.ReasonShutdown)
	}
	return inproc.Exit(err.Error())
}
