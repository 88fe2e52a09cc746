package model

import (
	"iter"
	"math/bits"
	"slices"
)

// Coverage holds two bit sets: bit i stands for entry i of [Rules] or of [Situations].
type Coverage struct {
	Rules      [2]uint64
	Situations uint64
}

// EachRule yields the index in [Rules] of each rule in the set.
func (c Coverage) EachRule() iter.Seq[int] {
	return func(yield func(int) bool) {
		for word, set := range c.Rules {
			for ; set != 0; set &= set - 1 {
				if !yield(64*word + bits.TrailingZeros64(set)) {
					return
				}
			}
		}
	}
}

// Situations lists the rare turns of events that a thorough search should reach. Each is described as a rule is, by
// its name, its summary and what it needs. Names are stable; positions are not.
func Situations() []Rule { return slices.Clone(situations) }

var situations []Rule

// situation adds one to the list, and returns its bit in a [Coverage].
func situation(name, summary string, needs Features) uint64 {
	situations = append(situations, Rule{Name: name, Summary: summary, Needs: needs})
	return 1 << (len(situations) - 1)
}

const retryRace = HasStartFailure | HasRaces

var (
	answeredRestarting     = situation("answered-restarting", "A call is answered with restarting.", retryRace|hasDeleteChild)
	retryDropped           = situation("retry-dropped", "A retry finds its child no longer restarting.", retryRace)
	retryCancelled         = situation("retry-cancelled", "terminate_child finds a child restarting.", retryRace|hasTerminateChild)
	exitAtTimeout          = situation("exit-at-timeout", "A child ends by itself at the instant that its shutdown time runs out.", HasShutdownTimeout)
	exitAtStart            = situation("exit-at-start", "A child ends by itself in the instant after it starts.", HasRaces)
	restartAtPeriodEnd     = situation("restart-at-period-end", "A restart comes exactly one period after another.", HasIntensity)
	swallowedByRestart     = situation("exit-swallowed-by-restart", "A group restart finds a sibling already dead.", HasOneForAll|HasRaces)
	swallowedByStop        = situation("exit-swallowed-by-stop", "A stopping supervisor finds a child already dead.", HasRaces)
	servedOutOfOrder       = situation("same-instant-reordered", "Of two things that arrive at one instant, the later is served first.", HasRaces)
	callFindsDeadChild     = situation("call-finds-dead-child", "count_children is served before the exit of a child that is dead.", HasRaces|hasCountChildren)
	callOutlivesSupervisor = situation("call-outlives-supervisor", "A supervisor ends while a call waits for it.", HasRaces|hasCountChildren)
	stopWaited             = situation("stop-waits-its-turn", "A stop request waits for a busy supervisor.", HasRaces|HasSlowStart)
	killedWhileStopping    = situation("killed-while-stopping", "A supervisor is killed while it stops its children.", HasKill|HasRaces)
	killedWhileStarting    = situation("killed-while-starting-child", "A supervisor is killed during a child's start.", HasKill|HasRaces)
	subtreeTimedOut        = situation("subtree-timed-out", "A supervisor overruns its shutdown time and is killed by its parent.", HasNesting|HasShutdownTimeout)
	blockedUntilKilled     = situation("blocked-until-killed", "A child is blocked in a call until its shutdown time runs out.", HasChildCalls|HasShutdownTimeout)
	orphanMeetsSuccessor   = situation("orphan-meets-successor", "A supervisor is restarted while a child of the old one lives.", HasKill|HasNesting)
	restartingHoldsOff     = situation("restarting-holds-off-shutdown", "Only restarting children hold off all_significant.", retryRace|HasAutoShutdown)
	escalatedTwice         = situation("escalated-twice", "A supervisor gives up over the exit of a supervisor.", HasNesting|HasIntensity)
	subtreeFailedRestart   = situation("subtree-fails-to-restart", "A supervisor fails to start when it is restarted.", HasNesting|HasStartFailure)
	poolMetStranger        = situation("pool-meets-stranger", "A pool is asked about a live process that is not its own.", HasPool|HasKill|HasNesting|hasTerminateChild)
	reloadWhileRestarting  = situation("reload-while-restarting", "A reload is served while a retry is pending.", retryRace|hasReload)
	runStuck               = situation("stuck", "A tree legally waits forever.", HasInfinity)
	runEndless             = situation("restarting-forever", "A tree legally restarts forever.", HasStartFailure|HasSlowStart|HasIntensity)
)
