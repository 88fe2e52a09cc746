package spec

import "iter"

// Deviation is a named way in which a real supervisor departs from the spec, by design or by a known bug.
type Deviation uint8

// The deviations by design. [AnyArrivalOrder] and [AbandonedSubtreeGoesOn] concern the mailbox and the kill,
// so it is the runtime that takes them.
const (
	DynamicPools Deviation = iota
	PoolRefusesAutoShutdown
	RefusesZeroShutdown
	ReloadKeepsPool
	PeriodExcludesEnd
	OnlyCrashesCount
	NoRetry
	NoRetryStillRestarting
	FailedRestartGivesUp
	NoRollback
	EndsWhenEmpty
	SignalCarriesReason
	ExitCarriesReason
	AbandonedSubtreeGoesOn
	AnyStartOrder
	AnyStopOrder
	AnyGroupStartOrder
	AnyGroupStopOrder
	AnyArrivalOrder
	DelayInStart
	PoolCountsLive
	FixedWindow
	DropsFinishedTransient
	firstBug
)

// The known bugs. [UnlinksBeforeStop] concerns links, so it is the runtime that takes it.
const (
	PoolKeepsIgnored Deviation = firstBug + iota
	PoolMiscountsCancelledRetry
	ReloadedPoolCrashes
	PoolRefusesZeroShutdown
	UnlinksBeforeStop
	deviationCount
)

// Deviations is a set of deviations.
type Deviations uint64

// AllDeviations is every deviation that this version knows.
const AllDeviations Deviations = 1<<deviationCount - 1

// Set returns the set that holds only d.
func (d Deviation) Set() Deviations { return 1 << d }

// Has reports whether d is in the set.
func (s Deviations) Has(d Deviation) bool { return s&d.Set() != 0 }

// All yields the deviations in the set.
func (s Deviations) All() iter.Seq[Deviation] {
	return func(yield func(Deviation) bool) {
		for d := range deviationCount {
			if s.Has(d) && !yield(d) {
				return
			}
		}
	}
}

// IsBug tells a known bug from a choice of design.
func (d Deviation) IsBug() bool { return d >= firstBug }

// DeviationText is a deviation in words.
type DeviationText struct {
	Name    string
	Summary string // one sentence
	SeenIn  string
	Breaks  []Rule // the one that it is most against comes first
}

// Text returns the deviation in words.
func (d Deviation) Text() DeviationText { return deviationTexts[d] }

func (d Deviation) String() string { return deviationTexts[d].Name }

const goLibraries = "Go libraries"

var (
	groupRules  = []Rule{RuleOneForAllOrder, RuleRestForOneOrder}
	giveUpRules = []Rule{RuleIntensityExceeded, RuleIntensityRetries}
)

var deviationTexts = [deviationCount]DeviationText{
	DynamicPools: {"dynamic-pools", "A pool counts one spec for each child, and says not_found of a dead process.",
		"Elixir's DynamicSupervisor", []Rule{RuleCallCountChildren, RuleCallTerminateChild}},
	PoolRefusesAutoShutdown: {"pool-refuses-auto-shutdown", "A pool refuses any auto_shutdown as invalid flags.",
		"OTP 27", []Rule{RuleValidSpec}},
	RefusesZeroShutdown: {"refuses-zero-shutdown", "A spec with a shutdown time of 0 is refused as invalid.",
		"RabbitMQ's supervisor2, and supervisor3", []Rule{RuleValidSpec}},
	ReloadKeepsPool: {"reload-keeps-pool", "A reload is refused if it would make or unmake a pool, or have a pool restart its temporary children.",
		"sup", []Rule{RuleReload, RuleValidSpec}},
	PeriodExcludesEnd: {"period-excludes-end", "A restart that is exactly one period old no longer counts.",
		goLibraries, giveUpRules},
	OnlyCrashesCount: {"only-crashes-count", "The restart of a permanent child after a clean exit does not count toward the intensity.",
		goLibraries, giveUpRules},
	NoRetry: {"no-retry", "A child that fails to restart is left without a process.",
		goLibraries, []Rule{RuleRestartRetry, RuleIntensityRetries}},
	NoRetryStillRestarting: {"no-retry-still-restarting", "A child that fails to restart is not tried again, and is said to be restarting.",
		"a variation of no-retry", []Rule{RuleRestartRetry, RuleIntensityRetries}},
	FailedRestartGivesUp: {"failed-restart-gives-up", "A supervisor gives up as soon as a restart fails.",
		"a variation of no-retry", []Rule{RuleRestartRetry, RuleIntensityWithin, RuleIntensityWindow}},
	NoRollback: {"no-rollback", "A supervisor starts without a child whose first start fails.",
		"supervisors that promise no order of starts", []Rule{RuleStartRollback}},
	EndsWhenEmpty: {"ends-when-empty", "A supervisor ends when its last child has gone.",
		"oversight", []Rule{RuleNoCause, RuleRestartTransient, RuleRestartTemporary, RuleCallTerminateChild}},
	SignalCarriesReason: {"signal-carries-reason", "A stop signal may carry the reason of the exit or request that led to it.",
		goLibraries, []Rule{RuleStopSignal}},
	ExitCarriesReason: {"exit-carries-reason", "A supervisor that gives up may exit with the reason of its child.",
		goLibraries, []Rule{RuleEscalation, RuleSupervisorCrash}},
	AbandonedSubtreeGoesOn: {"abandoned-subtree-goes-on", "A supervisor that overruns its shutdown time is given up on, and goes on stopping its children.",
		goLibraries, []Rule{RuleKilledSupervisor, RuleShutdownTimeout, RuleNoCause}},
	AnyStartOrder: {"any-start-order", "A supervisor's first starts come in any order, or side by side.",
		"suture, and other " + goLibraries, []Rule{RuleStartOrder}},
	AnyStopOrder: {"any-stop-order", "A supervisor that ends stops its children in any order, or side by side.",
		"suture, oversight, and other " + goLibraries, []Rule{RuleStopOrder}},
	AnyGroupStartOrder: {"any-group-start-order", "A group restart starts its children in any order, or side by side.",
		"oversight, and other " + goLibraries, groupRules},
	AnyGroupStopOrder: {"any-group-stop-order", "A group restart stops its children in any order, or side by side.",
		goLibraries, groupRules},
	AnyArrivalOrder: {"any-arrival-order", "A supervisor that becomes free serves what is waiting in any order.",
		goLibraries, []Rule{RuleArrivalOrder}},
	DelayInStart: {"delay-in-start", "A restart begins at once, and any back-off is part of the child's start.",
		"libraries whose back-off wraps the child", []Rule{RuleBackoffDelay, RuleBackoffGrowth, RuleBackoffReset, RuleBackoffJitter, RuleBackoffGroup, RuleBackoffOverlap, RuleBackoffForever}},
	PoolCountsLive: {"pool-counts-live", "A pool's active count leaves out a child whose exit it has yet to serve.",
		"supervisor3", []Rule{RuleCallCountChildren}},
	FixedWindow: {"fixed-window", "The count of restarts begins anew one period after the first of them.",
		"actor libraries", giveUpRules},
	DropsFinishedTransient: {"drops-finished-transient", "The spec of a transient child is dropped when it exits cleanly.",
		goLibraries, []Rule{RuleRestartTransient, RuleCallWhichChildren, RuleCallCountChildren, RuleOneForAllOrder, RuleRestForOneOrder}},

	PoolKeepsIgnored: {"pool-keeps-ignored", "A pool lists and counts a child that answered ignore when it was restarted, and crashes when it stops.",
		"OTP 25 and 26, and supervisor2, but not OTP 27", []Rule{RulePoolForgetsIgnored}},
	PoolMiscountsCancelledRetry: {"pool-miscounts-cancelled-retry", "A pool's active count is one too low after each terminate_child on a restarting child.",
		"OTP 25 to 29, and supervisor2", []Rule{RulePoolCancelsRetry}},
	ReloadedPoolCrashes: {"reloaded-pool-crashes", "A supervisor that a reload has made a pool crashes as soon as it needs its children.",
		"OTP 25", []Rule{RuleSupervisorCrash}},
	PoolRefusesZeroShutdown: {"pool-refuses-zero-shutdown", "start_child on a pool refuses a shutdown time of 0, without asking the pool.",
		"Elixir's DynamicSupervisor before 1.15", []Rule{RuleValidSpec}},
	UnlinksBeforeStop: {"unlinks-before-stop", "A supervisor that dies as it begins to stop a child may leave that child with no signal.",
		"Elixir's DynamicSupervisor in 1.14 and 1.19, and supervisor2", []Rule{RuleKilledSupervisor}},
}
