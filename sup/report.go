package sup

import (
	"cmp"
	"errors"
	"log/slog"
	"runtime/debug"
)

func (s *supervisor) report(kind EventKind, c *child, err error) {
	if s.tree.listens() {
		s.emit(c, Event{Kind: kind, Err: err, Count: 1})
	}
}

// emit fills in which child e is about, and hands it out.
func (s *supervisor) emit(c *child, e Event) {
	t := s.tree
	if !t.listens() {
		return
	}
	e.Supervisor, e.Child, e.Instance, e.Process = s.path(), c.spec.ID, c.instanceID(), c.process
	if t.handle != nil {
		t.callHandler(e)
	}
	// A stop that went wrong is in the log already, and a pool's kills are there in one line.
	if !t.silent && (e.Kind != EventStopped || clean(e.Err)) {
		t.log(e.Level(), e.Kind.String(), e.attrs)
	}
	s.readClock() // the handler or the logger may have been slow
}

func (t *tree) listens() bool { return t.handle != nil || !t.silent }

func (t *tree) callHandler(e Event) {
	defer func() {
		if value := recover(); value != nil && !t.silent {
			t.log(slog.LevelError, "event handler panicked", func() []slog.Attr {
				return []slog.Attr{slog.Any("panic", value), slog.Any("event", e), slog.String("stack", string(debug.Stack()))}
			})
		}
	}()
	t.handle(e)
}

func (t *tree) log(level slog.Level, message string, attrs func() []slog.Attr) {
	defer func() { _ = recover() }() // a logger's own panic has nowhere to go
	if logger := cmp.Or(t.logger, slog.Default()); logger.Enabled(t.values, level) {
		logger.LogAttrs(t.values, level, message, attrs()...)
	}
}

// reportStop reports the end of a child that was being stopped, and was not killed.
func (s *supervisor) reportStop(c *child) {
	switch reason := c.reason; {
	case bare(reason) || s.tree.cancelledWithRun(reason):
	case errors.Is(reason, errEscalated): // the child is a supervisor, and has reported the failure itself
		s.noteStopError(c)
	case !clean(reason) || !cancellation(reason):
		s.noteStopError(c)
		s.report(EventShutdownFailed, c, reason)
	}
	s.report(EventStopped, c, c.reason)
}

// reportKills reports that count children with the spec of c were killed.
func (s *supervisor) reportKills(c *child, count int) {
	if c.spec.Shutdown != BrutalKill {
		s.emit(c, Event{Kind: EventShutdownFailed, Err: ErrKilled, Count: count})
	}
	s.emit(c, Event{Kind: EventAbandoned, Count: count})
}

// reportKilledStop reports the end of a child that was killed.
func (s *supervisor) reportKilledStop(c *child) {
	if c.spec.Shutdown != BrutalKill {
		s.noteStopError(c)
	}
	s.report(EventStopped, c, c.reason)
}
