package sup

import (
	"errors"
	"log/slog"
	"time"
)

// Event is a supervisor's report on a child. Each [EventStarted] is followed by exactly one [EventTerminated]
// or [EventStopped] with the same Process.
type Event struct {
	Kind       EventKind
	Supervisor string  // its path, such as "root/web"
	Child      string  // the child's id; in a pool, the template's
	Process    Process // the child's latest, if it has one and Count is 1
	Err        error   // the exit reason, or why a start failed
	// Count is how many children the event is about. It exceeds 1 only for the kills that end a pool.
	Count    int
	Instance InstanceID    // in a pool, if Count is 1
	Delay    time.Duration // of an [EventDelayed]; 0 if the child waits for an abandoned run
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
	EventStopped                         // a child has been stopped or killed; if that went wrong, another event has said so
	EventDelayed                         // a child's restart has been put off
)

func (k EventKind) String() string {
	return word(k, "child started", "child terminated", "child failed to start", "child failed to shut down",
		"child killed and abandoned", "restart intensity reached", "child stopped", "restart delayed")
}

// Label returns k in a form for the value of a metric's label, such as "start_failed". Unlike the log's message,
// which String returns, it never changes.
func (k EventKind) Label() string {
	return word(k, "started", "terminated", "start_failed", "shutdown_failed", "abandoned", "gave_up", "stopped", "delayed")
}

// Level returns the level at which e is logged. A clean exit is no error.
func (e Event) Level() slog.Level {
	switch e.Kind {
	case EventStarted, EventStopped:
		return slog.LevelDebug
	case EventDelayed:
		if failure(e.Err) {
			return slog.LevelInfo
		}
		return slog.LevelDebug
	case EventTerminated:
		if errors.Is(e.Err, errEscalated) && clean(e.Err) {
			return slog.LevelWarn
		}
		if clean(e.Err) {
			return slog.LevelDebug
		}
	case EventAbandoned:
		return slog.LevelWarn
	case EventStartFailed, EventShutdownFailed, EventGaveUp:
	}
	return slog.LevelError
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
	if e.Instance != 0 {
		attrs = append(attrs, slog.Uint64("instance", uint64(e.Instance)))
	}
	if e.Delay > 0 {
		attrs = append(attrs, slog.Duration("delay", e.Delay))
	}
	if e.Err != nil {
		attrs = append(attrs, slog.Any("reason", e.Err))
	}
	// The stack belongs to the child's own report, and not to each of those that it leads to.
	if panicked, ok := e.Err.(*PanicError); ok && e.Kind != EventDelayed { //nolint:errorlint // see above
		attrs = append(attrs, slog.String("stack", string(panicked.Stack)))
	}
	return attrs
}
