package model

import "slices"

// Coverage holds two sets: bit i stands for entry i of [Rules] or of [Situations].
type Coverage struct{ Rules, Situations uint64 }

func (c *Coverage) add(other Coverage) {
	c.Rules |= other.Rules
	c.Situations |= other.Situations
}

func (c *Coverage) exercise(r rule) { c.Rules |= 1 << r }

func (c *Coverage) exerciseIf(cond bool, r rule) {
	if cond {
		c.exercise(r)
	}
}

func (c *Coverage) reachIf(cond bool, s situation) {
	if cond {
		c.Situations |= 1 << s
	}
}

// Situation is a rare turn of events that a thorough search should reach.
type Situation struct {
	Name, Summary string
	Needs         Features
}

// Situations lists every situation that the checker counts. Names are stable; positions are not.
func Situations() []Situation { return slices.Clone(situations[:]) }

type situation uint8

const (
	answeredRestarting situation = iota
	retryDropped
	retryCancelled
	exitAtTimeout
	exitAtStart
	restartAtPeriodEnd
	swallowedByRestart
	swallowedByStop
	servedOutOfOrder
	callFindsDeadChild
	callOutlivesSupervisor
	stopWaited
	killedWhileStopping
	killedWhileStarting
	subtreeTimedOut
	blockedUntilKilled
	orphanMeetsSuccessor
	restartingHoldsOff
	escalatedTwice
	subtreeFailedRestart
	poolMetStranger
	reloadWhileRestarting
	runStuck
	runEndless
	situationCount
)

const retryRace = HasStartFailure | HasRaces

var situations = [situationCount]Situation{
	answeredRestarting:     {"answered-restarting", "A call is answered with restarting.", retryRace | HasDeleteChild},
	retryDropped:           {"retry-dropped", "A retry finds its child no longer restarting.", retryRace},
	retryCancelled:         {"retry-cancelled", "terminate_child finds a child restarting.", retryRace | HasTerminateChild},
	exitAtTimeout:          {"exit-at-timeout", "A child ends by itself at the instant that its shutdown time runs out.", HasShutdownTimeout},
	exitAtStart:            {"exit-at-start", "A child ends by itself in the instant after it starts.", HasRaces},
	restartAtPeriodEnd:     {"restart-at-period-end", "A restart comes exactly one period after another.", HasIntensity},
	swallowedByRestart:     {"exit-swallowed-by-restart", "A group restart finds a sibling already dead.", HasOneForAll | HasRaces},
	swallowedByStop:        {"exit-swallowed-by-stop", "A stopping supervisor finds a child already dead.", HasRaces},
	servedOutOfOrder:       {"same-instant-reordered", "Of two things that arrive at one instant, the later is served first.", HasRaces},
	callFindsDeadChild:     {"call-finds-dead-child", "count_children is served before the exit of a child that is dead.", HasRaces | HasCountChildren},
	callOutlivesSupervisor: {"call-outlives-supervisor", "A supervisor ends while a call waits for it.", HasRaces | HasCountChildren},
	stopWaited:             {"stop-waits-its-turn", "A stop request waits for a busy supervisor.", HasRaces | HasSlowStart},
	killedWhileStopping:    {"killed-while-stopping", "A supervisor is killed while it stops its children.", HasKill | HasRaces},
	killedWhileStarting:    {"killed-while-starting-child", "A supervisor is killed during a child's start.", HasKill | HasRaces},
	subtreeTimedOut:        {"subtree-timed-out", "A supervisor overruns its shutdown time and is killed by its parent.", HasNesting | HasShutdownTimeout},
	blockedUntilKilled:     {"blocked-until-killed", "A child is blocked in a call until its shutdown time runs out.", HasChildCalls | HasShutdownTimeout},
	orphanMeetsSuccessor:   {"orphan-meets-successor", "A supervisor is restarted while a child of the old one lives.", HasKill | HasNesting},
	restartingHoldsOff:     {"restarting-holds-off-shutdown", "Only restarting children hold off all_significant.", retryRace | HasAutoShutdown},
	escalatedTwice:         {"escalated-twice", "A supervisor gives up over the exit of a supervisor.", HasNesting | HasIntensity},
	subtreeFailedRestart:   {"subtree-fails-to-restart", "A supervisor fails to start when it is restarted.", HasNesting | HasStartFailure},
	poolMetStranger:        {"pool-meets-stranger", "A pool is asked about a live process that is not its own.", HasPool | HasKill | HasNesting | HasTerminateChild},
	reloadWhileRestarting:  {"reload-while-restarting", "A reload is served while a retry is pending.", retryRace | HasReload},
	runStuck:               {"stuck", "A tree legally waits forever.", HasInfinity},
	runEndless:             {"restarting-forever", "A tree legally restarts forever.", HasStartFailure | HasSlowStart | HasIntensity},
}
