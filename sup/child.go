package sup

import (
	"cmp"
	"math"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// Child is a child specification. Only ID and Start are required; the zero value of each other field stands
// for OTP's default.
type Child struct {
	// ID is unique among the children of one supervisor. A pool's template needs none.
	ID    string
	Start Starter
	// Shutdown defaults to 5 seconds for a worker, and to [Infinity] for a supervisor.
	Shutdown Shutdown
	// Restart defaults to [Permanent].
	Restart Restart
	// Type defaults to [TypeSupervisor] if Start is a [Spec], wrapped or not, and else to [TypeWorker].
	Type Type
	// Significant makes the child's end count toward its supervisor's [AutoShutdown].
	Significant bool
	// Exclusive holds a start back for as long as an abandoned run of this child, or of one below it, has not returned.
	// The child is [Restarting] meanwhile, at no cost to the intensity. A call to start it fails with [ErrRunning].
	Exclusive bool
	// StartTimeout, unless it is 0, is how long a start may take. One that takes longer is killed, and fails
	// with [ErrStartTimeout]. See also [WithStartTimeout].
	StartTimeout time.Duration
	// Modules names the child's code in [Supervisor.WhichChildren]. It defaults to the name of Start.
	Modules []string
}

// Starter is the code of a child: a [Func], a [Setup], a [Command], a [Program], a [Spec], a pool's template
// from [FuncOf] or [From], or a [Backoff] around one of them. One that wraps another should have a method Unwrap() Starter.
type Starter interface {
	// Exec runs the child, and returns its exit reason. See [driver.Start].
	Exec(self driver.Self, start driver.Start) error
}

type wrapper interface{ Unwrap() Starter }

const defaultShutdown = 5 * time.Second

// With returns a copy of c in which each field that is set in overrides has that value.
func (c Child) With(overrides Child) Child {
	c.ID = cmp.Or(overrides.ID, c.ID)
	c.Shutdown = cmp.Or(overrides.Shutdown, c.Shutdown)
	c.Restart = cmp.Or(overrides.Restart, c.Restart)
	c.Type = cmp.Or(overrides.Type, c.Type)
	c.Significant = overrides.Significant || c.Significant
	c.Exclusive = overrides.Exclusive || c.Exclusive
	c.StartTimeout = cmp.Or(overrides.StartTimeout, c.StartTimeout)
	if overrides.Start != nil {
		c.Start = overrides.Start
	}
	if overrides.Modules != nil {
		c.Modules = overrides.Modules
	}
	return c
}

// WithDefaults returns c with its Restart, Type and Shutdown filled in, and the StartTimeout that it has under the options.
func (c Child) WithDefaults(options ...Option) Child {
	c.fillDefaults()
	if len(options) > 0 {
		var t tree
		for _, option := range options {
			option(&t)
		}
		c.StartTimeout = t.startTimeoutOf(&c)
	}
	return c
}

func (c *Child) fillDefaults() {
	if c.Restart == 0 {
		c.Restart = Permanent
	}
	if c.Type == 0 {
		c.Type = typeOf(c.Start)
	}
	if c.Shutdown == (Shutdown{}) {
		c.Shutdown = Within(defaultShutdown)
		if c.Type == TypeSupervisor {
			c.Shutdown = Infinity
		}
	}
}

func typeOf(start Starter) Type {
	switch start := start.(type) {
	case Spec, *Spec:
		return TypeSupervisor
	case *template:
		return start.builds
	case wrapper:
		return typeOf(start.Unwrap())
	}
	return TypeWorker
}

// Restart says after which exits a child is started again.
type Restart uint8

// The restart types.
const (
	Permanent Restart = iota + 1 // after any
	Transient                    // after a crash: any reason but nil and [ErrShutdown]
	Temporary                    // after none; the supervisor then forgets the child
)

func (r Restart) String() string { return word(r, "default", "permanent", "transient", "temporary") }

// Type tells a worker from a supervisor.
type Type uint8

// The types of child.
const (
	TypeWorker Type = iota + 1
	TypeSupervisor
)

func (t Type) String() string { return word(t, "default", "worker", "supervisor") }

// Shutdown says how a child is stopped: [Within] some time, [Infinity] or [BrutalKill].
type Shutdown struct {
	code int64 // a time plus one, 0 for the default, or a constant below
}

const (
	infinityCode = -1 - iota
	brutalKillCode
	negativeCode
)

var (
	// Infinity asks the child to stop, and waits for as long as that takes.
	Infinity = Shutdown{infinityCode}
	// BrutalKill kills the child without asking.
	BrutalKill = Shutdown{brutalKillCode}
)

// Within asks the child to stop, and kills it if it has not after d, which may be 0.
func Within(d time.Duration) Shutdown {
	if d < 0 {
		return Shutdown{negativeCode}
	}
	return Shutdown{min(int64(d), math.MaxInt64-1) + 1}
}

// Timeout returns the time that was given to [Within]. It reports false for any other Shutdown.
func (s Shutdown) Timeout() (time.Duration, bool) { return time.Duration(max(s.code-1, 0)), s.code > 0 }

func (s Shutdown) String() string {
	if timeout, ok := s.Timeout(); ok {
		return timeout.String()
	}
	return word(uint8(-s.code), "default", "infinity", "brutal_kill", "negative")
}
