package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios"
)

func importCommand(s *session) *cobra.Command {
	var argument string
	var configs []string
	cmd := &cobra.Command{
		Use:   "import erlang:MODULE|elixir:Module",
		Short: "Print the tree of an Erlang or Elixir application as a scenario file",
		Long: `import prints the tree that a compiled supervisor's init returns, with the supervisors below it.
It also takes an application, or its callback module. It runs no worker.
The code is found through ERL_LIBS or ERL_FLAGS.`,
		Example: `  mix compile && ERL_LIBS=_build/dev/lib simrun import elixir:MyApp.Application > tree.yaml
  rebar3 compile && ERL_LIBS=_build/default/lib simrun import erlang:my_sup > tree.yaml
  ERL_FLAGS='-pa ebin' simrun import erlang:my_sup --arg '[{port, 80}]' --config sys.config`,
		Args:              arguments(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			return importTree(cmd.Context(), s, args[0], argument, configs)
		},
	}
	cmd.Flags().StringVar(&argument, "arg", "", "the argument of init, as a `TERM` of the language (default [])")
	cmd.Flags().StringArrayVar(&configs, "config", nil, "set the applications' environment from a `FILE` such as sys.config or config/config.exs")
	return cmd
}

func importTree(ctx context.Context, s *session, source, argument string, configs []string) error {
	for _, usual := range []string{"config/config.exs", "config/sys.config"} {
		if _, err := os.Stat(usual); err == nil && len(configs) == 0 {
			s.Caution(usual + " was not read; if the tree depends on it, add --config " + usual)
		}
	}
	file, unseen, err := scenarios.Import(ctx, source, argument, configs)
	switch missing := new(exec.Error); {
	case errors.As(err, &missing), ctx.Err() != nil:
		return &implError{err}
	case err != nil:
		return fmt.Errorf("cannot import %q: %w", source, err)
	}
	for _, part := range unseen {
		s.Caution("cannot see into " + part)
	}
	s.Import(string(file), unseen)
	return s.finish()
}
