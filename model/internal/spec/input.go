package spec

// Proc names a process, as a pid does. 0 is no process.
type Proc int32

// Input is one thing that happens to a supervisor. Its Kind says which fields are set.
type Input struct {
	Kind   InputKind
	Result Result
	Proc   Proc
	ID     string // of a child; in a pool, the instance's start argument
	Reason Reason
	Config *Config
	Call   *Call
}

// InputKind is the kind of an input.
type InputKind uint8

// The messages. They wait until the supervisor is idle.
const (
	ChildExited  InputKind = iota + 1 // the child ID, process Proc, has ended by itself with Reason
	RetryArrived                      // what [SendRetry] sent about the child ID
	Called                            // Call
	ParentExited                      // the parent asks it to stop, or has died, with Reason
	DelayEnded                        // the [Delay] of the child ID has run out
)

// The other inputs.
const (
	Begin         InputKind = iota + 16 // the supervisor's process is started
	BeginAgain                          // the same, in place of one whose children were changed by calls
	NameTaken                           // the same, but its name is registered already
	InitReturned                        // with Result, and Config if that is [StartOK]
	StartReturned                       // the start of the child ID has ended with Result, as process Proc
	StartSkipped                        // the child ID is not started after all; see [Action.AnyOrder]
	TimedOut                            // the [Wait] for the child ID has run out
	ChildEnded                          // the child ID, which is being stopped, is gone; its exit is no message
	Killed                              // the supervisor is killed, which can happen at any time
)

func (k InputKind) isMessage() bool { return k < Begin }

// Result is how a start or an init function ended.
type Result uint8

// The results of a start.
const (
	StartOK Result = iota
	StartIgnore
	StartError     // a crash too
	StartNameTaken // a supervisor found its name registered, so its init never ran
)
