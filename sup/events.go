package sup

import (
	"context"
	"errors"
	"log/slog"
)

// Event is a supervisor's report on a child.
type Event struct {
	Kind       EventKind
	Supervisor string  // its path, such as "root/web"
	Child      string  // the child's id; in a pool, the template's
	Process    Process // the child's latest, if it has one and Count is 1
	Err        error   // the exit reason, or why a start failed
	// Count is how many children the event is about. It exceeds 1 only for the kills that end a pool.
	Count int
}

// EventKind says what happened.
type EventKind uint8

// The kinds of event.
const (
	EventStarted        EventKind = iota // a child has started
	EventTerminated                      // a child has ended by itself
	EventStartFailed                     // a child failed to start
	EventShutdownFailed                  // a child that was being stopped crashed, or overran its time
	EventAbandoned                       // a child was killed; its goroutine runs on until it returns
	EventGaveUp                          // the intensity was exceeded; Err is an [*IntensityError]
)

func (k EventKind) String() string {
	return word(k, "child started", "child terminated", "child failed to start", "child failed to shut down",
		"child killed and abandoned", "restart intensity reached")
}

// Level returns the level at which e is logged. A clean exit is no error.
func (e Event) Level() slog.Level {
	var gaveUp *IntensityError
	switch {
	case e.Kind == EventStarted:
		return slog.LevelDebug
	case e.Kind == EventAbandoned:
		return slog.LevelWarn
	case e.Kind != EventTerminated || !clean(e.Err):
		return slog.LevelError
	case errors.As(e.Err, &gaveUp):
		return slog.LevelWarn
	}
	return slog.LevelDebug
}

// LogValue makes e a [slog.LogValuer].
func (e Event) LogValue() slog.Value {
	return slog.GroupValue(append([]slog.Attr{slog.String("kind", e.Kind.String())}, e.attrs()...)...)
}

func (e Event) attrs() []slog.Attr {
	attrs := []slog.Attr{slog.String("supervisor", e.Supervisor), slog.String("child", e.Child)}
	if e.Count > 1 {
		attrs = append(attrs, slog.Int("count", e.Count))
	}
	if e.Err != nil {
		attrs = append(attrs, slog.Any("reason", e.Err))
	}
	// The stack belongs to the child's own report, and not to each of those that it leads to.
	if panicked, ok := e.Err.(*PanicError); ok { //nolint:errorlint // see above
		attrs = append(attrs, slog.String("stack", string(panicked.Stack)))
	}
	return attrs
}

func (s *supervisor) report(kind EventKind, c *child, err error) { s.reportMany(kind, c, err, 1) }

func (s *supervisor) reportMany(kind EventKind, c *child, err error, count int) {
	t := s.tree
	if t.handle == nil && t.logger == nil {
		return
	}
	e := Event{Kind: kind, Supervisor: s.path(), Child: c.spec.ID, Process: c.process, Err: err, Count: count}
	if t.handle != nil {
		t.handle(e)
	}
	if ctx, level := context.Background(), e.Level(); t.logger != nil && t.logger.Enabled(ctx, level) {
		t.logger.LogAttrs(ctx, level, kind.String(), e.attrs()...)
	}
}

// reportStop reports a child that was being stopped, if it crashed.
func (s *supervisor) reportStop(c *child) {
	if c.state == Running && !clean(c.reason) {
		s.report(EventShutdownFailed, c, c.reason)
	}
}

func (s *supervisor) reportKills(c *child, count int) {
	if c.spec.Shutdown != BrutalKill {
		s.reportMany(EventShutdownFailed, c, ErrKilled, count)
	}
	s.reportMany(EventAbandoned, c, nil, count)
}
