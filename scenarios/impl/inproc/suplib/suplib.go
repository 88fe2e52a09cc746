// Package suplib is the implementation sup:goroutines: package sup as programs ship it, on goroutines and with
// children that are functions of a context.
package suplib

import (
	"context"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/goroutines"
)

// New returns sup as a library under test. It claims every feature.
func New() inproc.Library { return library{} }

type library struct{}

func (library) Info() impl.Info {
	return impl.Info{Name: "sup:goroutines", Dialect: translate.Dialect}
}

// Supervise is called only for the root, as sup nests its own specs.
func (library) Supervise(ctx context.Context, root *inproc.Process) error {
	t := newTree(root)
	runtime := goroutines.New(goroutines.Config{Observer: t})
	// The player wants the root's exit reason alone, as the trace already shows how each child stopped.
	noStopErrors := sup.WithStopErrors(func(*sup.StopError) bool { return false })
	return sup.Run(ctx, t.supervisor(root.Spec().Name), sup.WithRuntime(runtime), sup.WithLogger(nil), noStopErrors)
}

func (library) Signal(ctx context.Context) model.Reason { return reasonOf(context.Cause(ctx)) }
