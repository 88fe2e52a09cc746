package account

import (
	"fmt"
	"log/slog"
	"slices"

	"github.com/supsim/supsim/sup"
)

// checkLog judges what the logger got for an event, which is itself right.
func (a *audit) checkLog(s *process, n *Note) {
	e, logged, due := &n.Event, n.Logged, 1
	if n.Panicked && a.record.Logs {
		if len(logged) == 0 || logged[0].Level != slog.LevelError || logged[0].Message != "event handler panicked" {
			a.fail("log", "%s did not log the panic of its event handler", s)
			return
		}
		logged = logged[1:]
	}
	if !a.record.Logs || e.Kind == sup.EventStopped && crashed(e.Err) {
		due = 0
	}
	if len(logged) != due {
		a.fail("log", "%s logged %q of %q %d times, and not %d", s, e.Kind, e.Child, len(logged), due)
	} else if due > 0 {
		if wrong := logLine(e, &logged[0]); wrong != "" {
			a.fail("log", "%s logged %q of %q %s", s, e.Kind, e.Child, wrong)
		}
	}
}

// logLine returns what is wrong with the line for an event, or "".
func logLine(e *sup.Event, line *slog.Record) string {
	if line.Level != levelOf(e) || line.Message != e.Kind.String() {
		return fmt.Sprintf("as %v %q, but its level is %v", line.Level, line.Message, levelOf(e))
	}
	got, want := make([]slog.Attr, 0, 8), make([]slog.Attr, 0, 8)
	line.Attrs(func(attr slog.Attr) bool {
		got = append(got, attr)
		return true
	})
	add := func(applies bool, attr slog.Attr) {
		if applies {
			want = append(want, attr)
		}
	}
	add(true, slog.String("supervisor", e.Supervisor))
	add(true, slog.String("child", e.Child))
	add(e.Count != 1, slog.Int("count", e.Count))
	add(e.Instance != 0, slog.Uint64("instance", uint64(e.Instance)))
	add(e.Delay != 0, slog.Duration("delay", e.Delay))
	add(e.Err != nil, slog.Any("reason", e.Err))
	if panicked, ok := exactly[*sup.PanicError](e.Err); ok {
		add(e.Kind != sup.EventDelayed, slog.String("stack", string(panicked.Stack)))
	}
	if !slices.EqualFunc(got, want, slog.Attr.Equal) {
		return fmt.Sprintf("with %v, and not %v", slices.Clone(got), slices.Clone(want))
	}
	return ""
}

// levelOf is the table of levels in the manual.
func levelOf(e *sup.Event) slog.Level {
	switch e.Kind {
	case sup.EventStartFailed, sup.EventShutdownFailed, sup.EventGaveUp:
		return slog.LevelError
	case sup.EventAbandoned:
		return slog.LevelWarn
	case sup.EventTerminated:
		if crashed(e.Err) {
			return slog.LevelError
		} else if escalated(e.Err) {
			return slog.LevelWarn
		}
	case sup.EventDelayed:
		if crashed(e.Err) || escalated(e.Err) {
			return slog.LevelInfo
		}
	case sup.EventStarted, sup.EventStopped:
	}
	return slog.LevelDebug
}
