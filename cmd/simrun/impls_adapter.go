package main

import (
	"context"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
)

// adapterKinds lists what --impl runs through the adapter protocol.
func adapterKinds() []implKind {
	erlang := func(ctx context.Context, module string) (impl.Implementation, error) {
		return started(adapter.Erlang(ctx, module))
	}
	elixir := func(ctx context.Context, _ string) (impl.Implementation, error) { return started(adapter.Elixir(ctx)) }
	exec := func(ctx context.Context, command string) (impl.Implementation, error) {
		return started(adapter.Exec(ctx, command))
	}
	return []implKind{
		{name: "erlang", summary: "Erlang/OTP's supervisor; needs erl on PATH", open: erlang},
		{name: "erlang", argument: "MODULE", summary: "a module with supervisor's API, found through ERL_FLAGS or ERL_LIBS", open: erlang},
		{name: "elixir", summary: "Elixir's Supervisor and DynamicSupervisor; needs elixir on PATH", open: elixir},
		{name: "exec", argument: "COMMAND", summary: "any program that speaks the adapter protocol on standard input and output", open: exec},
	}
}
