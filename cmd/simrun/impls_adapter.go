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
	by := func(name string) func(context.Context, string) (impl.Implementation, error) {
		return func(ctx context.Context, argument string) (impl.Implementation, error) {
			running, err := adapter.Open(ctx, name+argument)
			switch {
			case err == nil:
				return running, nil
			case ctx.Err() != nil || errors.Is(err, adapter.ErrFailed):
				return nil, &implError{err}
			}
			return nil, fmt.Errorf("--impl: %w", err)
		}
	}
	return []implKind{
		{name: "erlang", summary: "Erlang/OTP's supervisor; needs erl on PATH", open: by("erlang")},
		{name: "erlang", argument: "MODULE", summary: "a module with supervisor's API, found through ERL_FLAGS or ERL_LIBS", open: by("erlang:")},
		{name: "elixir", summary: "Elixir's Supervisor and DynamicSupervisor; needs elixir on PATH", open: by("elixir")},
		{name: "sim:erlang", summary: "OTP's supervisor under a scheduler, with exact time and exact replay", open: by("sim:erlang")},
		{name: "sim:erlang", argument: "MODULE", summary: "the same for a module with supervisor's API", open: by("sim:erlang:")},
		{name: "sim:elixir", summary: "the same for Elixir's Supervisor and DynamicSupervisor", open: by("sim:elixir")},
		{name: "exec", argument: "COMMAND", summary: "any program that speaks the adapter protocol on standard input and output", open: by("exec:")},
	}
}
