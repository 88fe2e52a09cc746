package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios/importer"
)

func importCommand(s *session) *cobra.Command {
	var source importer.Source
	cmd := &cobra.Command{
		Use:   "import erlang:MODULE|elixir:Module",
		Short: "Print the tree of an Erlang or Elixir application as a scenario file",
		Long: `import prints the tree that a compiled supervisor's init returns, with the supervisors below it.
It also takes an application, or its callback module. It runs each init, and starts no worker.
The code is found through ERL_LIBS or ERL_FLAGS.`,
		Example: `  mix compile && ERL_LIBS=_build/dev/lib simrun import elixir:MyApp.Application > tree.yaml
  rebar3 compile && ERL_LIBS=_build/default/lib simrun import erlang:my_sup > tree.yaml
  ERL_FLAGS='-pa ebin' simrun import erlang:my_sup --arg '[{port, 80}]' --config sys.config`,
		Args:              arguments(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, args []string) error { return importTree(cmd.Context(), s, source, args[0]) },
	}
	cmd.Flags().StringVar(&source.Argument, "arg", "", "the argument of init, as a `TERM` of the language (default [])")
	cmd.Flags().StringArrayVar(&source.Configs, "config", nil, "set the applications' environment from a `FILE` such as sys.config or config/config.exs")
	return cmd
}

func importTree(ctx context.Context, s *session, source importer.Source, what string) error {
	language, module, _ := strings.Cut(what, ":")
	language, source.Module = plainWord(language, "-"), strings.TrimSpace(module)
	source.Elixir = language == "elixir"
	const longestAtom = 240
	if source.Module == "" || len(module) > longestAtom || !utf8.ValidString(module) || !source.Elixir && language != "erlang" {
		return fmt.Errorf("cannot import %q: name a compiled module, as in erlang:my_sup or elixir:MyApp.Supervisor", what)
	}
	for _, usual := range []string{"config/config.exs", "config/sys.config"} {
		if _, err := os.Stat(usual); err == nil && len(source.Configs) == 0 {
			s.Caution(usual + " was not read; if the tree depends on it, add --config " + usual)
		}
	}
	tree, err := importer.Import(ctx, source)
	switch {
	case errors.Is(err, importer.ErrNoRuntime), ctx.Err() != nil:
		return &implError{err}
	case err != nil:
		return fmt.Errorf("cannot import %s: %w", what, err)
	}
	for _, unseen := range tree.Unseen {
		s.Caution("cannot see into " + unseen)
	}
	s.Import(string(tree.Scenario), tree.Unseen)
	return s.finish()
}
