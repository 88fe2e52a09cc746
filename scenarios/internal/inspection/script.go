package inspection

import (
	"context"
	"slices"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sim/simgo"
)

// Simulator is a player of a test's own body, as suptest.Simulate has. Its [Report] holds a [Simulation].
type Simulator interface {
	Simulate(ctx context.Context, script *Script, choices sim.Source) (*model.Trace, error)
}

// Script is to a test's body what a plan is to a scripted tree. Only the body knows what can be done to it,
// so a script is drawn while it is played.
type Script struct {
	Draw    bool `yaml:"-"` // the run is to draw its values and steps
	Orderly bool `yaml:"-"` // see [simgo.Direction]
	// SpinSteps, if set, is a lower limit for a spin. With the true one, shrinking could afford only a few runs.
	SpinSteps int64 `yaml:"-"`
	// Unwatched keeps Always and Eventually from being asked. A check orders the goroutines, and so can hide a data race.
	Unwatched bool         `yaml:"unwatched,omitempty"`
	Values    []Value      `yaml:"values,omitempty,flow"`
	Steps     []Step       `yaml:"steps,omitempty"`
	Holds     []simgo.Hold `yaml:"holds,omitempty,flow"` // under a random schedule, they are drawn anew
}

// Value is a number that the body has drawn, counted from the least that it allows.
type Value struct {
	Name  string `yaml:"name"`
	Above uint64 `yaml:"above"`
}

// Step is a thing that the search does to a run.
type Step struct {
	simgo.Moment `yaml:",inline"`
	Do           Verb          `yaml:"do"`
	Name         string        `yaml:"name,omitempty"`     // of an action or a fault, or a path
	Instance     int           `yaml:"instance,omitempty"` // which of the processes at the path
	For          time.Duration `yaml:"for,omitempty"`
}

// Verb says what a step does.
type Verb string

// The verbs. A script may begin with AbortBoot. Then come its faults and actions, perhaps Calm, and Stop.
const (
	AbortBoot Verb = "abort-boot"
	Act       Verb = "action"
	SwitchOn  Verb = "on"
	SwitchOff Verb = "off"
	Crash     Verb = "crash"
	Outage    Verb = "outage"
	Calm      Verb = "calm"
	Stop      Verb = "stop"
)

// Verbs lists them all.
var Verbs = []Verb{AbortBoot, Act, SwitchOn, SwitchOff, Crash, Outage, Calm, Stop}

// Disturbances counts the faults and actions.
func (s *Script) Disturbances() (n int) {
	for _, step := range s.Steps {
		if step.Do != AbortBoot && step.Do != Calm && step.Do != Stop {
			n++
		}
	}
	return n
}

// Hasten has all that comes at or after a time come so much earlier.
func (s *Script) Hasten(from, by time.Duration) {
	shift := func(m *simgo.Moment) {
		if m.At >= from {
			m.At -= by
		}
	}
	for i := range s.Steps {
		shift(&s.Steps[i].Moment)
	}
	for i := range s.Holds {
		shift(&s.Holds[i].Moment)
	}
}

// Clone returns a deep copy.
func (s *Script) Clone() *Script {
	clone := *s
	clone.Values, clone.Steps, clone.Holds = slices.Clone(s.Values), slices.Clone(s.Steps), slices.Clone(s.Holds)
	return &clone
}

// The rules that only a simulation can break.
const (
	RuleDeadlock = "deadlock"
	RuleOverrun  = "shutdown-overrun"
	RuleGaveUp   = "gave-up"
)

// Simulation is what came of one run of a body.
type Simulation struct {
	Script Script // as it was played
	Steps  int    // of the goroutines
	End    time.Duration

	Rule     string   // that it broke, or the invariant
	Waived   []string // the rules that it broke, and that the test accepts
	CutShort bool     // by one of those
	Modelled bool     // the trace holds all that the model needs to judge the supervisors

	Invariants, Faults []Count
	Timeline           []string // only if it broke a rule, or the schedule is not random
}

// Count says how often an invariant was asked, or a fault or an action was played.
type Count struct {
	Name     string
	N        int64
	Optional bool // 0 is no reason to doubt a pass
}
