// Package translate turns the model's terms into those of package sup, and back. The two share no types.
//
// What equals OTP's default is left out on the way to sup, so that its own defaults are tested.
package translate

import (
	"errors"
	"slices"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
)

// These defaults are from the manual.
const (
	elixirIntensity     = 3
	defaultFirstDelay   = 100 * time.Millisecond
	defaultLongestDelay = 30 * time.Second
	defaultFactor       = 2
)

// Dialect is what sup declares of itself.
var Dialect = model.Dialect{Features: model.AllFeatures, Profile: model.ProfileOf("reload-keeps-pool")}

var (
	strategies = [...]sup.Strategy{
		model.OneForOne: sup.OneForOne, model.OneForAll: sup.OneForAll,
		model.RestForOne: sup.RestForOne, model.Pool: sup.SimpleOneForOne,
	}
	autoShutdowns = [...]sup.AutoShutdown{
		model.Never: sup.Never, model.AnySignificant: sup.AnySignificant, model.AllSignificant: sup.AllSignificant,
	}
	restarts = [...]sup.Restart{model.Transient: sup.Transient, model.Temporary: sup.Temporary}
	states   = [...]model.State{
		sup.Undefined:  model.MustParse[model.State]("undefined"),
		sup.Running:    model.MustParse[model.State]("running"),
		sup.Restarting: model.MustParse[model.State]("restarting"),
	}
)

// Supervisor returns the spec of a supervisor with these flags and children.
func Supervisor(flags model.Flags, children []sup.Child) sup.Spec {
	spec := sup.Spec{
		Strategy: strategies[flags.Strategy], AutoShutdown: autoShutdowns[flags.AutoShutdown],
		MaxChildren: flags.MaxChildren, Children: children,
	}
	if flags.Intensity != model.DefaultIntensity {
		spec.Intensity = sup.Restarts(flags.Intensity)
	}
	if flags.Intensity == elixirIntensity {
		elixir := sup.Elixir(spec.Strategy)
		spec.Strategy, spec.Intensity, spec.Period = elixir.Strategy, elixir.Intensity, elixir.Period
	}
	switch flags.Period {
	case model.DefaultPeriod:
	case 0:
		spec.Period = -1 // invalid, as OTP's 0 is; to sup, 0 is the default
	default:
		spec.Period = flags.Period
	}
	return spec
}

// Child returns the child with this spec and code.
func Child(spec *model.Spec, start sup.Starter) sup.Child {
	child := sup.Child{ID: spec.ID, Start: start, Restart: restarts[spec.Restart], Significant: spec.Significant}
	switch spec.Shutdown {
	case spec.Type.DefaultShutdown():
	case model.BrutalKill:
		child.Shutdown = sup.BrutalKill
	case model.Infinity:
		child.Shutdown = sup.Infinity
	default:
		child.Shutdown = sup.Within(time.Duration(spec.Shutdown))
	}
	return child
}

// WithBackoff wraps start in the back-off b, if there is one.
func WithBackoff(start sup.Starter, b model.Backoff) sup.Starter {
	if b == (model.Backoff{}) {
		return start
	}
	backoff := sup.Backoff{Start: start, Min: b.Min, Max: b.Max, Factor: b.Factor, Jitter: b.Jitter, RetryFirstStart: b.RetryFirstStart, Forever: b.Forever}
	if b.Min == min(defaultFirstDelay, b.Max) {
		backoff.Min = 0
	}
	if b.Max == max(defaultLongestDelay, b.Min) {
		backoff.Max = 0
	}
	if b.Factor == defaultFactor {
		backoff.Factor = 0
	}
	return backoff
}

// Spec is the reverse of [Child]. It reports false if child leaves a default unsaid.
func Spec(child sup.Child) (spec model.Spec, complete bool) {
	spec = model.Spec{ID: child.ID, Significant: child.Significant}
	if i := slices.Index(restarts[:], child.Restart); i >= 0 {
		spec.Restart = model.Restart(i)
	}
	if child.Type == sup.TypeSupervisor {
		spec.Type = model.Supervisor
	}
	switch child.Shutdown {
	case sup.BrutalKill:
		spec.Shutdown = model.BrutalKill
	case sup.Infinity:
		spec.Shutdown = model.Infinity
	default:
		timeout, _ := child.Shutdown.Timeout()
		spec.Shutdown = model.Shutdown(timeout)
	}
	return spec, child.Restart != 0 && child.Type != 0 && child.Shutdown != sup.Shutdown{}
}

// Flags is the reverse of [Supervisor].
func Flags(spec sup.Spec) model.Flags {
	spec = spec.WithDefaults()
	flags := model.Flags{Intensity: spec.Intensity.Max(), Period: spec.Period, MaxChildren: spec.MaxChildren}
	flags.Strategy, _ = model.Parse[model.Strategy](spec.Strategy.String())
	flags.AutoShutdown, _ = model.Parse[model.AutoShutdown](spec.AutoShutdown.String())
	return flags
}

// Backoff is the reverse of [WithBackoff].
func Backoff(b sup.Backoff) model.Backoff {
	b = b.WithDefaults()
	return model.Backoff{Min: b.Min, Max: b.Max, Factor: b.Factor, Jitter: b.Jitter, RetryFirstStart: b.RetryFirstStart, Forever: b.Forever}
}

var ignored = model.MustParse[model.Status]("ignored")

var statuses = []struct {
	err    error
	status model.Status
}{
	{nil, model.ReplyOK},
	{sup.ErrStartFailed, model.MustParse[model.Status]("start_failed")}, // before the others, because it also matches its cause
	{sup.ErrNotRunning, model.ReplyNoProc},
	{sup.ErrNotFound, model.MustParse[model.Status]("not_found")},
	{sup.ErrRunning, model.MustParse[model.Status]("running")},
	{sup.ErrRestarting, model.MustParse[model.Status]("restarting")},
	{sup.ErrAlreadyStarted, model.MustParse[model.Status]("already_started")},
	{sup.ErrAlreadyPresent, model.MustParse[model.Status]("already_present")},
	{sup.ErrPool, model.MustParse[model.Status]("simple_one_for_one")},
	{sup.ErrInvalidSpec, model.MustParse[model.Status]("invalid_spec")},
	{sup.ErrMaxChildren, model.MustParse[model.Status]("max_children")},
}

// Status returns the outcome of a call that returned err.
func Status(err error) model.Status {
	for _, s := range statuses {
		if errors.Is(err, s.err) {
			return s.status
		}
	}
	return model.ReplyOther
}
