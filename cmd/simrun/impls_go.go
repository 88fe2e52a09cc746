package main

import (
	"context"
	"os"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
	"github.com/supsim/supsim/scenarios/impl/inproc/suturelib"
	"github.com/supsim/supsim/scenarios/report"
)

// goKinds lists the Go libraries that --impl takes.
func goKinds() []implKind {
	return []implKind{
		{name: "sup:goroutines", summary: "package sup as it ships: on goroutines and the real clock", open: onRealClock(suplib.New)},
		{name: "suture", summary: "github.com/thejerf/suture/v4, held only to what it claims", open: onRealClock(suturelib.New)},
		{name: "go", argument: "DIR", summary: "the Go library whose New is in package DIR of this module, in virtual time", open: inHost(false)},
		{name: "sim:go", argument: "DIR", summary: "the same, rewritten to run on the simulator, with exact replay", open: inHost(true)},
	}
}

func onRealClock(library func() inproc.Library) func(context.Context, string) (impl.Implementation, error) {
	return func(context.Context, string) (impl.Implementation, error) { return inproc.OnRealClock(library()), nil }
}

func inHost(simulate bool) func(context.Context, string) (impl.Implementation, error) {
	return func(ctx context.Context, dir string) (impl.Implementation, error) {
		log := (&report.Console{Stderr: os.Stderr}).Warn
		return adapter.GoLibrary{Dir: dir, Simulate: simulate, Log: log}.Open(ctx)
	}
}
