package model

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/supsim/supsim/model/internal/coverage"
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

// Situation is a rare turn of events that a thorough search should reach.
type Situation struct {
	Name, Summary string
	Needs         Features
}

// Situations lists every situation that the checker counts. Names are stable; positions are not.
func Situations() []Situation { return slices.Clone(situations[:]) }

const retryRace = HasStartFailure | HasRaces

var situations = [coverage.SituationCount]Situation{
	coverage.AnsweredRestarting:     {"answered-restarting", "A call is answered with restarting.", retryRace | HasDeleteChild},
	coverage.RetryDropped:           {"retry-dropped", "A retry finds its child no longer restarting.", retryRace},
	coverage.RetryCancelled:         {"retry-cancelled", "terminate_child finds a child restarting.", retryRace | HasTerminateChild},
	coverage.ExitAtTimeout:          {"exit-at-timeout", "A child ends by itself at the instant that its shutdown time runs out.", HasShutdownTimeout},
	coverage.ExitAtStart:            {"exit-at-start", "A child ends by itself in the instant after it starts.", HasRaces},
	coverage.RestartAtPeriodEnd:     {"restart-at-period-end", "A restart comes exactly one period after another.", HasIntensity},
	coverage.SwallowedByRestart:     {"exit-swallowed-by-restart", "A group restart finds a sibling already dead.", HasOneForAll | HasRaces},
	coverage.SwallowedByStop:        {"exit-swallowed-by-stop", "A stopping supervisor finds a child already dead.", HasRaces},
	coverage.ServedOutOfOrder:       {"same-instant-reordered", "Of two things that arrive at one instant, the later is served first.", HasRaces},
	coverage.CallFindsDeadChild:     {"call-finds-dead-child", "count_children is served before the exit of a child that is dead.", HasRaces | HasCountChildren},
	coverage.CallOutlivesSupervisor: {"call-outlives-supervisor", "A supervisor ends while a call waits for it.", HasRaces | HasCountChildren},
	coverage.StopWaited:             {"stop-waits-its-turn", "A stop request waits for a busy supervisor.", HasRaces | HasSlowStart},
	coverage.KilledWhileStopping:    {"killed-while-stopping", "A supervisor is killed while it stops its children.", HasKill | HasRaces},
	coverage.KilledWhileStarting:    {"killed-while-starting-child", "A supervisor is killed during a child's start.", HasKill | HasRaces},
	coverage.SubtreeTimedOut:        {"subtree-timed-out", "A supervisor overruns its shutdown time and is killed by its parent.", HasNesting | HasShutdownTimeout},
	coverage.BlockedUntilKilled:     {"blocked-until-killed", "A child is blocked in a call until its shutdown time runs out.", HasChildCalls | HasShutdownTimeout},
	coverage.OrphanMeetsSuccessor:   {"orphan-meets-successor", "A supervisor is restarted while a child of the old one lives.", HasKill | HasNesting},
	coverage.RestartingHoldsOff:     {"restarting-holds-off-shutdown", "Only restarting children hold off all_significant.", retryRace | HasAutoShutdown},
	coverage.EscalatedTwice:         {"escalated-twice", "A supervisor gives up over the exit of a supervisor.", HasNesting | HasIntensity},
	coverage.SubtreeFailedRestart:   {"subtree-fails-to-restart", "A supervisor fails to start when it is restarted.", HasNesting | HasStartFailure},
	coverage.PoolMetStranger:        {"pool-meets-stranger", "A pool is asked about a live process that is not its own.", HasPool | HasKill | HasNesting | HasTerminateChild},
	coverage.ReloadWhileRestarting:  {"reload-while-restarting", "A reload is served while a retry is pending.", retryRace | HasReload},
	coverage.RunStuck:               {"stuck", "A tree legally waits forever.", HasInfinity},
	coverage.RunEndless:             {"restarting-forever", "A tree legally restarts forever.", HasStartFailure | HasSlowStart | HasIntensity},
}
