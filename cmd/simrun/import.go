package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios"
)

func importCommand(s *session) *cobra.Command {
	var argument string
	var configs []string
	var boot bool
	cmd := &cobra.Command{
		Use:   "import erlang:MODULE|elixir:Module",
		Short: "Print the tree of an Erlang or Elixir application as a scenario file",
		Long: `import prints the tree that a compiled supervisor's init returns, with the supervisors below it.
It also takes an application, or its callback module. It runs no worker.
With --boot it starts the application, workers and all, and prints the tree that runs.
The code is found through ERL_LIBS or ERL_FLAGS.`,
		Example: `  mix compile && ERL_LIBS=_build/dev/lib simrun import elixir:MyApp.Application --boot > tree.yaml
  rebar3 compile && ERL_LIBS=_build/default/lib simrun import erlang:my_sup > tree.yaml
  ERL_FLAGS='-pa ebin' simrun import erlang:my_sup --arg '[{port, 80}]' --config sys.config`,
		Args:              arguments(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			return importTree(cmd.Context(), s, args[0], argument, configs, boot)
		},
	}
	cmd.Flags().StringVar(&argument, "arg", "", "the argument of init, as a `TERM` of the language (default [])")
	cmd.Flags().BoolVar(&boot, "boot", false, "start the application with its dependencies, which runs its workers, and print the tree that runs")
	configFlag(cmd, &configs)
	return cmd
}

func configFlag(cmd *cobra.Command, configs *[]string) {
	cmd.Flags().StringArrayVar(configs, "config", nil, "set an Erlang or Elixir application's environment from a `FILE` such as sys.config or config/config.exs")
}

func (s *session) warnOfUnreadConfig(configs []string) {
	var unread, flags []string
	for _, usual := range []string{"config/config.exs", "config/runtime.exs", "config/sys.config"} {
		// Another file may have been chosen in place of these, but runtime.exs only adds to config.exs.
		wanted := len(configs) == 0 || usual == "config/runtime.exs" && len(configs) == 1 && filepath.Base(configs[0]) == "config.exs"
		if _, err := os.Stat(usual); err == nil && wanted {
			unread, flags = append(unread, usual), append(flags, "--config "+usual)
		}
	}
	if len(unread) > 0 {
		s.Caution("not read: " + strings.Join(unread, ", ") + "; if the tree depends on that, add " + strings.Join(flags, " "))
	}
}

func importTree(ctx context.Context, s *session, source, argument string, configs []string, boot bool) error {
	s.warnOfUnreadConfig(configs)
	read, lead := scenarios.Import, "cannot see into "
	if boot {
		read, lead = scenarios.ImportBooted, ""
		s.Warn("booting " + source + " in a VM of its own; this runs its workers, with all that they do, and may kill some")
	}
	file, unseen, err := read(ctx, source, argument, configs)
	switch missing := new(exec.Error); {
	case errors.As(err, &missing), ctx.Err() != nil:
		return &implError{err}
	case err != nil:
		return fmt.Errorf("cannot import %q: %w", source, err)
	}
	for _, part := range unseen {
		s.Caution(lead + part)
	}
	if len(unseen) > 0 && !boot {
		s.Warn("--boot starts the application, workers and all, and sees what runs")
	}
	s.Import(string(file), unseen)
	return s.finish()
}
