package model

import "time"

// Trace is what scripted children and their driver saw in one run, in an order that respects cause and effect.
// Nothing in it comes from the supervisor's own account.
type Trace struct {
	Dialect Dialect
	Events  []Event
}

// Proc numbers one incarnation. The nth [Starting] event of a trace brings in process n, so the root is 1.
// 0 stands for the driver, or for no process.
type Proc int32

// Event is one observation. Its [Kind] says which fields are set.
type Event struct {
	At     time.Duration // since the run began; never less than the previous event's
	Kind   Kind
	Result Result
	Ending Ending
	Proc   Proc
	By     Proc
	Seq    int32 // the nth Called event of a trace is call n
	ID     string
	Reason Reason
	Spec   *Spec
	Config *Config
	Call   *Call
	Reply  *Reply
}

// Kind is the kind of an event.
type Kind uint8

// The kinds of event.
const (
	// Starting: supervisor By entered the start function of Proc, which was built from Spec.
	// ID is the child's id, or in a pool the instance's.
	Starting Kind = iota
	// Inited: the init function of supervisor Proc returned Result, and Config if that is [StartOK].
	// The first is part of the start; each later one is part of a reload.
	Inited
	// Started: the start of Proc ended with Result.
	Started
	// Signalled: worker Proc saw its first stop signal, which carried Reason.
	Signalled
	// Faulted: Proc was told, or chose by its script, to end with Reason. With [ReasonKilled] it may be a supervisor.
	Faulted
	// Exited: Proc ended with Reason. A process whose start failed has no such event.
	Exited
	// Called: By made Call, number Seq, to supervisor Proc, which is 0 if none has started at that path.
	Called
	// Replied: the caller of call Seq received Reply.
	Replied
	// Quiet: no start, stop or call is under way and nothing is left to handle, orphans aside.
	Quiet
	// Ended: the run is over, in the way that Ending says. It is the last event.
	Ended
)

// Result is how a start or an init function ended.
type Result uint8

// The results of a start.
const (
	StartOK Result = iota
	StartIgnore
	StartError     // a crash too
	StartNameTaken // a supervisor found its name registered, so its init never ran
)

// Ending is how a run ended.
type Ending uint8

// The endings. On an exact clock, Finished and Stuck say that nothing more could ever happen.
const (
	Finished Ending = iota // every step was played
	Stuck                  // the tree never became quiet, and nothing was going on
	CutOff                 // the tree never became quiet, and was still busy
)

// Call is a request to a supervisor.
type Call struct {
	Op     Op
	Target Proc   // in a pool, the process that ID stands for; 0 if ID was passed as a child id
	Sup    string // the supervisor's path, for people to read
	ID     string // the child that the call names; for StartChild in a pool, the new instance
	Spec   *Spec  // for StartChild outside a pool
	Reason Reason // for Stop
}

// Op is what a call asks for.
type Op uint8

// The calls.
const (
	StartChild Op = iota
	TerminateChild
	RestartChild
	DeleteChild
	GetChildSpec
	WhichChildren
	CountChildren
	Reload
	Stop // its reply tells only that the call returned
)

// Reply is a supervisor's answer. With [ReplyOK], a query also sets its own field.
type Reply struct {
	Status   Status
	Children []Child // for WhichChildren, in any order
	Counts   Counts  // for CountChildren
	Spec     Spec    // for GetChildSpec; ID and Name are not judged
}

// Status is the outcome of a call.
type Status uint8

// The outcomes of a call.
const (
	ReplyOK Status = iota
	ReplyIgnored
	ReplyNotFound
	ReplyRunning
	ReplyRestarting
	ReplyAlreadyStarted
	ReplyAlreadyPresent
	ReplySimpleOneForOne
	ReplyInvalidSpec
	ReplyStartFailed // for Reload, init failed
	ReplyMaxChildren
	ReplyNoProc
	ReplyOther // anything else, which is never legal
)

// Child is one entry of the reply to [WhichChildren].
type Child struct {
	ID    string // may be empty for a pool's restarting child, which OTP does not identify
	State State
}

// State is what a supervisor says of a child's process.
type State uint8

// The states of a child.
const (
	Undefined State = iota
	Running
	Restarting
)

// Counts is the reply to [CountChildren].
type Counts struct{ Specs, Active, Supervisors, Workers int }
