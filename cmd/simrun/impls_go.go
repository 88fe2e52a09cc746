package main

import (
	"context"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
	"github.com/supsim/supsim/scenarios/impl/inproc/suturelib"
)

// goKinds lists the Go libraries that --impl takes.
func goKinds() []implKind {
	return []implKind{
		{name: "sup:goroutines", summary: "package sup as it ships: on goroutines and the real clock", open: onRealClock(suplib.New)},
		{name: "suture", summary: "github.com/thejerf/suture/v4, held only to what it claims", open: onRealClock(suturelib.New)},
	}
}

func onRealClock(library func() inproc.Library) func(context.Context, string) (impl.Implementation, error) {
	return func(context.Context, string) (impl.Implementation, error) { return inproc.OnRealClock(library()), nil }
}
