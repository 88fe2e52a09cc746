package sup

import (
	"context"
	"log/slog"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/sup/driver"
	"github.com/supsim/supsim/sup/goroutines"
)

// Option is a setting for a whole tree.
type Option func(*tree)

// WithLogger sends the tree's reports to logger in place of [slog.Default]. A nil logger turns them off.
func WithLogger(logger *slog.Logger) Option { return func(t *tree) { t.logger = logger } }

// WithEvents calls handle with each report. It runs on the goroutine of the supervisor that reports, so it must
// be quick, must not call that supervisor, and may run for several supervisors at once.
func WithEvents(handle func(Event)) Option { return func(t *tree) { t.handle = handle } }

// WithClock takes time from c, which may be a *clock.Mock. It has no effect beside [WithRuntime].
func WithClock(c clock.Clock) Option { return func(t *tree) { t.clock = c } }

// WithRegistry keeps the names of supervisors in r. Without it, each tree has names of its own.
func WithRegistry(r Registry) Option { return func(t *tree) { t.registry = r } }

// WithRuntime runs the tree on r, such as a simulator, in place of goroutines.
func WithRuntime(r driver.Runtime) Option { return func(t *tree) { t.runtime = r } }

// tree is what all the supervisors under one root share.
type tree struct {
	runtime  driver.Runtime
	clock    clock.Clock
	logger   *slog.Logger
	handle   func(Event)
	registry Registry
	names    Names

	// The root is the child of no supervisor, so these stand in.
	origin lineage
	root   child
}

func newTree(ctx context.Context, options []Option) *tree {
	t := &tree{logger: slog.Default()}
	for _, option := range options {
		option(t)
	}
	if t.runtime == nil {
		t.runtime = goroutines.New(goroutines.Config{Clock: t.clock, Values: ctx})
	}
	if t.registry == nil {
		t.registry = &t.names
	}
	t.origin.tree, t.root.owner = t, &t.origin
	return t
}
