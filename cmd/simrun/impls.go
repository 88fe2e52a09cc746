package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/nearest"
	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
	"github.com/supsim/supsim/scenarios/impl/inproc/suturelib"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// The two names that stand for a family of implementations.
const (
	erlangModule = "erlang:MODULE"
	execCommand  = "exec:COMMAND"
)

func implsCommand(s *session) *cobra.Command {
	return &cobra.Command{
		Use:               "impls",
		Short:             "List the implementations that --impl takes",
		Example:           "  simrun impls",
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		Run: func(*cobra.Command, []string) {
			s.summary.Entries = implEntries()
			s.printEntries()
		},
	}
}

func implEntries() (entries []summary.Entry) {
	for _, variant := range simulated.Variants() {
		entries = append(entries, summary.Entry{Name: variant.Name, Summary: variant.Summary})
	}
	return slices.Insert(entries, 1,
		summary.Entry{Name: "sup:goroutines", Summary: "package sup as it ships: on goroutines and the real clock"},
		summary.Entry{Name: "erlang", Summary: "Erlang/OTP's supervisor; needs erl on PATH"},
		summary.Entry{Name: erlangModule, Summary: "a module with supervisor's API, found through ERL_FLAGS or ERL_LIBS"},
		summary.Entry{Name: "elixir", Summary: "Elixir's Supervisor and DynamicSupervisor; needs elixir on PATH"},
		summary.Entry{Name: "suture", Summary: "github.com/thejerf/suture/v4, held only to what it claims"},
		summary.Entry{Name: execCommand, Summary: "any program that speaks the adapter protocol on standard input and output"},
	)
}

// implNames lists the names that can be given as they are.
func implNames() (names []string) {
	for _, entry := range implEntries() {
		if entry.Name != erlangModule && entry.Name != execCommand {
			names = append(names, entry.Name)
		}
	}
	return names
}

// plainImpl forgives letter case and spaces, except in a module's name or a command.
func plainImpl(name string) string {
	family, rest, found := strings.Cut(name, ":")
	if family = plainWord(family, "-"); found && (family == "exec" || family == "erlang") {
		return family + ":" + strings.TrimSpace(rest)
	}
	return plainWord(name, "-")
}

func runsCommand(name string) bool { return strings.HasPrefix(name, "exec:") }

func openImpl(ctx context.Context, name string) (impl.Implementation, error) {
	if sup, ok := simulated.New(name); ok {
		return sup, nil
	}
	family, rest, _ := strings.Cut(name, ":")
	switch {
	case name == "sup:goroutines":
		return inproc.OnRealClock(suplib.New()), nil
	case name == "suture":
		return inproc.OnRealClock(suturelib.New()), nil
	case name == "elixir":
		return started(adapter.Elixir(ctx))
	case name == "erlang:" || family == "exec" && rest == "":
		return nil, fmt.Errorf("--impl: %q is not complete; write %s or %s", name, erlangModule, execCommand)
	case family == "erlang":
		return started(adapter.Erlang(ctx, rest))
	case family == "exec":
		return started(adapter.Exec(ctx, rest))
	}
	return nil, fmt.Errorf("--impl: %w", nearest.Error("implementation", name, implNames()))
}

func started(running impl.Implementation, err error) (impl.Implementation, error) {
	if err != nil {
		return nil, &implError{err}
	}
	return running, nil
}
