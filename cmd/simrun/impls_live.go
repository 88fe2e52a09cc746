package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
)

// Each run of a live application is a boot, so there are few: for each property, and for each row of a table.
const (
	liveRuns    = 10
	liveRowRuns = 3
)

// liveKinds lists the user's own applications. Only a command that tries properties can open one, with [subject.openImpl].
func liveKinds() []implKind {
	refuse := func(context.Context, string) (impl.Implementation, error) {
		return nil, errors.New("--impl: a live application is for `search --tree FILE`, and for `replay` of a broken property")
	}
	return []implKind{
		{name: "live:erlang", argument: "MODULE", summary: "your own application with its workers, booted for each run of search --tree", open: refuse},
		{name: "live:elixir", argument: "MODULE", summary: "the same for an Elixir application", open: refuse},
	}
}

func isLive(name string) bool { return strings.HasPrefix(name, "live:") }

// openImpl starts the implementation that the flags name.
func (t *subject) openImpl(ctx context.Context, s *session) (impl.Implementation, error) {
	_, module, _ := implFamily(t.impl)
	switch {
	case isLive(t.impl) && module != "" && t.triesProperties:
	case !isLive(t.impl) && len(t.configs) > 0:
		return nil, errors.New("--config is for an application that is booted; add --impl live:elixir:MODULE or live:erlang:MODULE, or leave it out")
	default:
		return openImpl(ctx, t.impl)
	}
	source := strings.TrimPrefix(t.impl, "live:")
	s.warnOfUnreadConfig(t.configs)
	s.Warn("booting " + source + " for each run, in a VM of its own; this runs its workers, with all that they do")
	app, err := adapter.OpenLive(ctx, source, t.configs)
	switch missing := new(exec.Error); {
	case errors.As(err, &missing), ctx.Err() != nil && err != nil:
		return nil, &implError{err}
	case err != nil:
		return nil, fmt.Errorf("--impl %s: %w", t.impl, err)
	}
	return app, nil
}
