package coverage

// Situation is a rare turn of events. Package model has the words for each.
type Situation uint8

// The situations.
const (
	AnsweredRestarting Situation = iota
	RetryDropped
	RetryCancelled
	ExitAtTimeout
	ExitAtStart
	RestartAtPeriodEnd
	SwallowedByRestart
	SwallowedByStop
	ServedOutOfOrder
	CallFindsDeadChild
	CallOutlivesSupervisor
	StopWaited
	KilledWhileStopping
	KilledWhileStarting
	SubtreeTimedOut
	BlockedUntilKilled
	OrphanMeetsSuccessor
	RestartingHoldsOff
	EscalatedTwice
	SubtreeFailedRestart
	PoolMetStranger
	ReloadWhileRestarting
	RunStuck
	RunEndless
	SituationCount
)
