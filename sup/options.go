package sup

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/sup/driver"
	"github.com/supsim/supsim/sup/goroutines"
)

// Option is a setting for a whole tree.
type Option func(*tree)

// WithLogger sends the tree's reports to logger. A nil logger turns them off.
// Without this option, each report goes to the logger that is [slog.Default] at that moment.
func WithLogger(logger *slog.Logger) Option {
	return func(t *tree) { t.logger, t.silent = logger, logger == nil }
}

// WithEvents calls handle with each report. It runs on the goroutine of the supervisor that reports, so it must
// be quick, must not call that supervisor, and may run for several supervisors at once. Its panic is logged.
func WithEvents(handle func(Event)) Option { return func(t *tree) { t.handle = handle } }

// WithStopErrors chooses which failures during a stop [Run] and [Supervisor.Stop] return: those that every filter
// accepts. With no filter they return all, which is the default. A failure that is left out is still reported.
// A filter runs on a supervisor's goroutine, so it must be quick. One that panics accepts the failure.
func WithStopErrors(filters ...func(*StopError) bool) Option {
	return func(t *tree) { t.stopFilters = filters }
}

// WithCleanErrors makes each of errs, such as http.ErrServerClosed, count as [ErrShutdown] when a child
// that has started returns it, wrapped or not.
func WithCleanErrors(errs ...error) Option {
	return func(t *tree) { t.cleanErrors = append(t.cleanErrors, errs...) }
}

// WithStartTimeout gives a [Child.StartTimeout] to each worker that has none.
func WithStartTimeout(d time.Duration) Option { return func(t *tree) { t.startTimeout = d } }

// WithInspector lets i take snapshots of the tree, from its start on.
func WithInspector(i *Inspector) Option { return func(t *tree) { t.inspector = i } }

// WithPprofLabels gives the goroutine and the contexts of each child the pprof labels "supervisor" and "child".
func WithPprofLabels() Option { return func(t *tree) { t.labels = true } }

// WithClock takes time from c, which may be a *clock.Mock. With [WithRuntime], timeouts and delays follow
// that runtime's time, and c only gives the dates in a [Snapshot].
func WithClock(c clock.Clock) Option { return func(t *tree) { t.clock = c } }

// WithRegistry keeps the names of supervisors in r. Without it, each tree has names of its own.
func WithRegistry(r Registry) Option { return func(t *tree) { t.registry = r } }

// WithRuntime runs the tree on r, such as a simulator, in place of goroutines. See package [driver].
func WithRuntime(r interface{ Open() driver.Port }) Option { return func(t *tree) { t.runtime = r } }

// tree is what all the supervisors under one root share.
type tree struct {
	runtime  interface{ Open() driver.Port }
	clock    clock.Clock
	logger   *slog.Logger // nil for the default
	silent   bool
	handle   func(Event)
	registry Registry
	names    Names

	values       context.Context // for the logger
	run          context.Context // the one given to Run; nil after Start
	stopFilters  []func(*StopError) bool
	cleanErrors  []error
	startTimeout time.Duration
	inspector    *Inspector
	labels       bool

	epoch     time.Time     // when the runtime's time was 0; set as the root starts
	instances atomic.Uint64 // the last InstanceID
	abandoned abandonedRuns

	// The root has no supervisor, so these take the place of its parent and of its record there.
	origin lineage
	root   child
}

func newTree(ctx context.Context, options []Option) *tree {
	t := new(tree)
	for _, option := range options {
		option(t)
	}
	if t.runtime == nil {
		t.runtime = goroutines.New(goroutines.Config{Clock: t.clock, Values: ctx})
	}
	if t.registry == nil {
		t.registry = &t.names
	}
	if !t.silent {
		t.values = context.WithoutCancel(ctx)
	}
	t.origin.tree, t.root.owner = t, &t.origin
	if t.inspector != nil {
		t.inspector.tree.Store(t)
	}
	return t
}

func (t *tree) wallTime() time.Time {
	if t.clock != nil {
		return t.clock.Now()
	}
	return time.Now()
}
