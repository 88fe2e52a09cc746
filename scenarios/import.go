package scenarios

import (
	"context"
	"fmt"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/beam"
)

// Import reads the supervision tree of compiled Erlang or Elixir code, and returns it as a scenario file.
// It runs the start and init functions of each supervisor, and no worker. The code is found through ERL_LIBS or ERL_FLAGS.
//
// The source is "erlang:MODULE" or "elixir:Module". The argument is that of init, as a term of that language; empty stands for [].
// The configs are files like sys.config or config.exs. Unseen has a path and a cause for each part of the tree that is missing.
// The error wraps an [os/exec.Error] if Erlang or Elixir is not installed.
func Import(ctx context.Context, source, argument string, configs []string) (file []byte, unseen []string, err error) {
	return importBy(ctx, beam.Read, source, argument, configs)
}

// ImportBooted is like [Import], but starts the application with its dependencies, workers and all, in a VM of its own.
// It returns the tree that runs. It may start it several times, to kill processes that others watch.
func ImportBooted(ctx context.Context, source, argument string, configs []string) (file []byte, unseen []string, err error) {
	return importBy(ctx, beam.Boot, source, argument, configs)
}

func importBy(ctx context.Context, task beam.Task, source, argument string, configs []string) (file []byte, unseen []string, err error) {
	app, err := beam.Open(source, argument, configs)
	if err != nil {
		return nil, nil, err
	}
	defer app.Close()
	lines, err := app.Ask(ctx, task)
	if err != nil {
		return nil, nil, err
	}
	b := treeBuilder{lines: lines, warning: "cannot see into it: ", comments: map[*faults.Node]string{}}
	if task == beam.Boot {
		b.warning = "warning: "
	}
	s := Scenario{Name: lines[0].Get("plain_id"), Plan: faults.Plan{Defaults: app.Defaults(), Tree: b.node("")}}
	if err := Validate(s.Plan); err != nil {
		return nil, nil, fmt.Errorf("no scenario can hold this tree: %w", err)
	}
	return marshal(s, b.comments), b.unseen, nil
}
