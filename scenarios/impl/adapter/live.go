package adapter

import (
	"context"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/live"
)

// OpenLive boots an Erlang or Elixir application, workers and all, and returns an implementation that boots it again for each run.
// It serves only to try a tree's properties. The source and the configs are as for scenarios.Import.
func OpenLive(ctx context.Context, source string, configs []string) (impl.Implementation, error) {
	app, err := live.Open(ctx, source, configs)
	if err != nil {
		return nil, err
	}
	return app, nil
}
