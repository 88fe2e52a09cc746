package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
)

// adapterKinds lists what --impl runs through the adapter protocol.
func adapterKinds() []implKind {
	type opener = func(ctx context.Context, argument string) (impl.Implementation, error)
	by := func(open opener) opener {
		return func(ctx context.Context, argument string) (impl.Implementation, error) {
			running, err := open(ctx, argument)
			if errors.Is(err, adapter.ErrCallbackModule) {
				return nil, fmt.Errorf("--impl: %w", err)
			}
			return started(running, err)
		}
	}
	elixir := func(ctx context.Context, _ string) (impl.Implementation, error) { return adapter.Elixir(ctx) }
	simElixir := func(ctx context.Context, _ string) (impl.Implementation, error) { return adapter.SimulatedElixir(ctx) }
	return []implKind{
		{name: "erlang", summary: "Erlang/OTP's supervisor; needs erl on PATH", open: by(adapter.Erlang)},
		{name: "erlang", argument: "MODULE", summary: "a module with supervisor's API, found through ERL_FLAGS or ERL_LIBS", open: by(adapter.Erlang)},
		{name: "elixir", summary: "Elixir's Supervisor and DynamicSupervisor; needs elixir on PATH", open: by(elixir)},
		{name: "sim:erlang", summary: "OTP's supervisor under a scheduler, with exact time and exact replay", open: by(adapter.SimulatedErlang)},
		{name: "sim:erlang", argument: "MODULE", summary: "the same for a module with supervisor's API", open: by(adapter.SimulatedErlang)},
		{name: "sim:elixir", summary: "the same for Elixir's Supervisor and DynamicSupervisor", open: by(simElixir)},
		{name: "exec", argument: "COMMAND", summary: "any program that speaks the adapter protocol on standard input and output", open: by(adapter.Exec)},
	}
}
