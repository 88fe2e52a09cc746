package spec

import (
	"strings"
	"time"
)

// Spec is a child specification: what a supervisor knows of one child.
type Spec struct {
	ID          string
	Name        string // the name that a supervisor registers under, if any
	Shutdown    Shutdown
	Type        Type
	Restart     Restart
	Significant bool
	Backoff     Backoff
}

// HasBackoff reports whether the child's restarts are delayed.
func (s *Spec) HasBackoff() bool { return s.Backoff.Min != 0 }

// Flags are a supervisor's own settings. Every field holds the value in force: no zero stands for a default.
type Flags struct {
	Intensity    int
	Period       time.Duration
	MaxChildren  int // the cap on a pool's size, or 0 for none
	Strategy     Strategy
	AutoShutdown AutoShutdown
}

// Config is what a supervisor's init function returns.
type Config struct {
	Flags
	Children []*Spec // in start order; for a pool, its one template
}

// The values that OTP uses where a spec gives none. A supervisor's shutdown defaults to [Infinity].
const (
	DefaultIntensity = 1
	DefaultPeriod    = 5 * time.Second
	DefaultShutdown  = Shutdown(5 * time.Second)
)

// Shutdown is how long a child may take to stop: a duration (0 is valid), [BrutalKill] or [Infinity].
type Shutdown time.Duration

// The two shutdown policies that are no duration.
const (
	BrutalKill Shutdown = -1
	Infinity   Shutdown = -2
)

func (s Shutdown) String() string {
	switch s {
	case BrutalKill:
		return "brutal_kill"
	case Infinity:
		return "infinity"
	default:
	}
	return time.Duration(s).String()
}

// Reason is why a process ends: a constant below, "shutdown:TERM", or any other text, which is a crash.
type Reason string

// The reasons that the spec gives a meaning.
const (
	ReasonNormal   Reason = "normal"
	ReasonShutdown Reason = "shutdown"
	ReasonKilled   Reason = "killed"
)

// Clean reports whether an exit with this reason is no crash.
func (r Reason) Clean() bool {
	return r == ReasonNormal || r == ReasonShutdown || strings.HasPrefix(string(r), "shutdown:")
}

// Type tells a worker from a supervisor.
type Type uint8

// The types of child.
const (
	Worker Type = iota
	Supervisor
)

// DefaultShutdown is what OTP uses for a child of this type whose spec gives none.
func (t Type) DefaultShutdown() Shutdown {
	if t == Supervisor {
		return Infinity
	}
	return DefaultShutdown
}

// Restart says after which exits a child is started again.
type Restart uint8

// The restart types.
const (
	Permanent Restart = iota
	Transient
	Temporary
)

// Strategy says which children are restarted when one has to be.
type Strategy uint8

// The strategies. Pool is OTP's simple_one_for_one.
const (
	OneForOne Strategy = iota
	OneForAll
	RestForOne
	Pool
)

// AutoShutdown says when the end of significant children ends their supervisor.
type AutoShutdown uint8

// The modes of automatic shutdown.
const (
	Never AutoShutdown = iota
	AnySignificant
	AllSignificant
)
