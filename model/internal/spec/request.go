package spec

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
	WhichChild
)

// Known reports whether op is one of the calls.
func (op Op) Known() bool { return op <= WhichChild }

// Names says how a call names the child that it is about, if it is about one that is there already.
// In a pool, byProcess says that it takes the child's process in place of its id.
func (op Op) Names() (child, byProcess bool) {
	switch op {
	case TerminateChild, GetChildSpec, WhichChild:
		return true, true
	case RestartChild, DeleteChild:
		return true, false
	case StartChild, WhichChildren, CountChildren, Reload, Stop:
	}
	return false, false
}

// Reply is a supervisor's answer. With [ReplyOK], a query also sets its own field.
type Reply struct {
	Status   Status
	Children []Child // for WhichChildren, in any order; for WhichChild, the one
	Counts   Counts  // for CountChildren
	Spec     Spec    // for GetChildSpec; ID, Name and Backoff are not judged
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
