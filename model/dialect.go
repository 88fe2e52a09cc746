package model

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model/internal/spec"
)

// Dialect is what an implementation declares of itself.
type Dialect struct {
	Features Features
	// Slack is how late an action may be on a real clock. 0 means that time is exact.
	Slack time.Duration
	// Grain is the unit in which the period is measured (1s in OTP), or 0 if it is exact.
	// A restart older than the period by less than Grain may or may not count.
	Grain time.Duration
	// Profile says how else it differs from OTP.
	Profile Profile
	// Required holds the deviations that every supervisor must take, where those of the profile are only allowed.
	// The key dynamic_pools of a trace file or an adapter sets it.
	Required Deviations
}

// Usable returns the features that plans may use: those declared, but for what a limit rules out.
func (d Dialect) Usable() Features {
	if d.Profile.Limits&noAutoShutdown != 0 {
		return d.Features &^ HasAutoShutdown
	}
	return d.Features
}

// allowed returns the deviations that a supervisor may have.
func (d Dialect) allowed() Deviations {
	allowed := (d.Profile.Deviations | d.Required) & spec.AllDeviations
	if !d.Features.Has(HasOrderedStart) {
		allowed |= spec.AnyStartOrder.Set() | spec.AnyGroupStartOrder.Set() | spec.NoRollback.Set()
	}
	if !d.Features.Has(HasOrderedStop) {
		allowed |= spec.AnyStopOrder.Set() | spec.AnyGroupStopOrder.Set()
	}
	if !d.Features.Has(HasArrivalOrder) {
		allowed |= spec.AnyArrivalOrder.Set()
	}
	if !d.Features.Has(HasRestartDelay) {
		allowed |= spec.DelayInStart.Set()
	}
	return allowed
}

// Features is a set of things that an implementation offers. With none, it is a flat one_for_one supervisor
// of permanent workers, which stop when asked.
type Features uint64

// The features. Four are promises that the checker holds an implementation to: the first three, and [HasRestartDelay].
// The others are things that a scenario may use. [HasCall] gives those of the calls.
const (
	HasOrderedStart Features = 1 << iota // children start one at a time, in order
	HasOrderedStop                       // children stop one at a time, in reverse order
	HasArrivalOrder                      // exits, calls and retries are served in order of arrival
	HasOneForAll
	HasRestForOne
	HasPool
	HasTransient
	HasTemporary
	HasNesting
	HasIntensity // a supervisor gives up after too many restarts
	HasAutoShutdown
	HasIgnore
	HasStartFailure
	HasSlowStart
	HasSpecCheck // invalid specs are refused
	HasBrutalKill
	HasShutdownTimeout // a child that overruns its shutdown time is killed
	HasInfinity
	HasKill       // any process can be killed from outside
	HasStopReason // any supervisor can be stopped, with any reason
	hasStartChild
	hasTerminateChild
	hasRestartChild
	hasDeleteChild
	hasGetChildSpec
	hasWhichChildren
	hasCountChildren
	HasPoolCallsByID // a pool takes restart_child, delete_child, get_childspec, and terminate_child with an id
	HasChildCalls    // workers make calls
	hasReload
	HasNames
	HasMaxChildren
	HasRaces // steps that do not wait for quiet, and children that exit as soon as they have started
	HasOutage
	HasBackoff
	HasRestartDelay // a promise: a back-off is a delay in the supervisor, and no part of the child's start
	hasWhichChild
	HasBackoffForever // a back-off can keep its restarts out of the intensity

	// AllFeatures is every feature. It grows when a later version adds one.
	AllFeatures Features = 1<<iota - 1
)

var callFeatures = [...]Features{
	StartChild: hasStartChild, TerminateChild: hasTerminateChild, RestartChild: hasRestartChild, DeleteChild: hasDeleteChild,
	GetChildSpec: hasGetChildSpec, WhichChild: hasWhichChild, WhichChildren: hasWhichChildren, CountChildren: hasCountChildren,
	Reload: hasReload,
}

// HasCall returns the features of having these calls. [Stop] needs none.
func HasCall(ops ...Op) (f Features) {
	for _, op := range ops {
		f |= callFeatures[op]
	}
	return f
}

var featureWords = []string{
	"ordered_start", "ordered_stop", "arrival_order", "one_for_all", "rest_for_one", "pool", "transient",
	"temporary", "nesting", "intensity", "auto_shutdown", "ignore", "start_failure", "slow_start", "spec_check",
	"brutal_kill", "shutdown_timeout", "infinity", "kill", "stop_reason", "start_child", "terminate_child",
	"restart_child", "delete_child", "get_childspec", "which_children", "count_children", "pool_calls_by_id",
	"child_calls", "reload", "names", "max_children", "races", "outage", "backoff", "restart_delay", "which_child",
	"backoff_forever",
}

// Has reports whether f holds every feature of want.
func (f Features) Has(want Features) bool { return f&want == want }

// Words spells each feature in f.
func (f Features) Words() []string {
	var words []string
	for i, word := range featureWords {
		if f.Has(1 << i) {
			words = append(words, word)
		}
	}
	return words
}

// Find returns the feature in f that is spelled as word.
func (f Features) Find(word string) (Features, bool) {
	i := slices.Index(featureWords, word)
	if i < 0 || !f.Has(1<<i) {
		return 0, false
	}
	return 1 << i, true
}
