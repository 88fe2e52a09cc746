package sup

import (
	"context"
	"time"
)

// Spec describes a supervisor. The zero value of each field stands for OTP's default.
// A Spec holds no state: one may be started many times, and at once. It is a [Starter], which is how trees nest.
type Spec struct {
	// Name, if set, is registered for as long as the supervisor lives. See [Lookup].
	Name string

	// Init, if set, is called at each start and each [Supervisor.Reload]. What it returns takes the place of
	// the fields below. It may return [ErrIgnore]. The ctx of a reload is done once the supervisor is to stop.
	Init func(ctx context.Context) (Spec, error)

	Strategy Strategy
	// The supervisor gives up at a restart that would make more than Intensity within Period.
	// The defaults are 1 and 5 seconds.
	Intensity    Intensity
	Period       time.Duration
	AutoShutdown AutoShutdown
	// MaxChildren caps the size of a pool. 0 is no cap.
	MaxChildren int
	// Children are in start order. A pool has exactly one, the template of all that it starts.
	Children []Child
}

const (
	defaultIntensity = 1
	defaultPeriod    = 5 * time.Second
	elixirIntensity  = 3
)

// Elixir returns a spec with Elixir's defaults: 3 restarts in 5 seconds, and no default strategy.
func Elixir(strategy Strategy, children ...Child) Spec {
	return Spec{Strategy: strategy, Intensity: Restarts(elixirIntensity), Period: defaultPeriod, Children: children}
}

// WithDefaults returns s with its Intensity and Period filled in. It leaves the children as they are.
func (s Spec) WithDefaults() Spec {
	s.Intensity = Restarts(s.Intensity.Max())
	if s.Period == 0 {
		s.Period = defaultPeriod
	}
	return s
}

// Strategy says which children are restarted when one has to be.
type Strategy uint8

// The strategies.
const (
	OneForOne       Strategy = iota // only that child
	OneForAll                       // all children
	RestForOne                      // that child and those after it
	SimpleOneForOne                 // only that child, in a [Pool]
)

func (s Strategy) String() string {
	return word(s, "one_for_one", "one_for_all", "rest_for_one", "simple_one_for_one")
}

// AutoShutdown says when the end of significant children ends their supervisor.
// Only a child that ends by itself and is not restarted counts.
type AutoShutdown uint8

// The modes of automatic shutdown.
const (
	Never          AutoShutdown = iota
	AnySignificant              // when one has ended
	AllSignificant              // when the last has ended
)

func (a AutoShutdown) String() string { return word(a, "never", "any_significant", "all_significant") }

// Intensity is how many restarts a supervisor allows within its period. Make one with [Restarts].
// It is not a plain number, so that 0 cannot be mistaken for the default.
type Intensity struct {
	max int
	set bool
}

// Restarts returns the intensity that allows n restarts. With 0, the supervisor gives up at the first.
func Restarts(n int) Intensity { return Intensity{n, true} }

// Max returns the number of restarts allowed.
func (i Intensity) Max() int {
	if !i.set {
		return defaultIntensity
	}
	return i.max
}
