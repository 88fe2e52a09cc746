package spec

import "time"

// Action is one thing that a supervisor must do. Its Do says which fields are set.
type Action struct {
	Do Verb
	// Rule says what the action must be like. Cause, if set, is another rule, which calls for it now.
	Rule, Cause Rule

	// AnyOrder lets the starts, or stops, of one step go in any order: side by side, or each after another's end.
	// Once a start has failed, those that have not begun may be skipped. Without it, they all begin at once.
	AnyOrder bool
	// OrShutdown allows the reason shutdown in place of Reason.
	OrShutdown bool

	Result  Result
	Proc    Proc
	ID      string
	Spec    *Spec
	Reason  Reason
	For     time.Duration
	Jitter  time.Duration
	Counted Counted
	Reply   *Reply // valid until the next step
}

// Verb is what an action does.
type Verb uint8

// The actions that others can see. Each must come at once.
const (
	CallInit    Verb = iota + 1 // call the init function; [InitReturned] follows
	Start                       // start the child ID from Spec; [StartReturned] follows
	Signal                      // ask the child ID, process Proc, to stop with Reason; a Wait comes next
	Wait                        // wait For so long, or [Forever]; [ChildEnded] or [TimedOut] follows
	Kill                        // kill the child ID, process Proc; [ChildEnded] follows
	SendRetry                   // put a [RetryArrived] for the child ID behind the messages that have arrived
	Answer                      // answer the call with Reply
	Return                      // end the supervisor's own start with Result; unless that is ok, it is gone
	Exit                        // exit with Reason; then give it each call that has no answer yet, a [Stop] too
	Crash                       // the same with a reason of its own making, perhaps having signalled some children
	Delay                       // have a [DelayEnded] for the child ID arrive after For, or up to Jitter sooner
	CancelDelay                 // take that back, also if it has arrived
)

// The decisions. They show only in what the supervisor does next, or leaves undone.
const (
	Adopt      Verb = iota + 16 // the flags and specs from init are now the supervisor's
	Accept                      // the call is not to be refused
	StartAgain                  // the child ID is to run again, from Spec
	LeaveDown                   // the child ID is not to be started
	CarryOn                     // this is no reason to shut down; for a restart, Counted says why
	ShutDown                    // the supervisor stops its children and ends; for a restart, Counted says why
)

// IsDecision reports whether the action shows only in later ones.
func (v Verb) IsDecision() bool { return v >= Adopt }

// Forever is the time of a [Wait] that has no timer.
const Forever = time.Duration(Infinity)

// AnyReason is the reason of a signal or an exit that a deviation leaves open.
const AnyReason Reason = ""

// Counted describes the restarts that count toward the intensity, the present one included.
type Counted struct {
	Restarts int32
	Oldest   Instant
}
