package faults

import (
	"time"

	"github.com/supsim/supsim/model"
)

// Step is one thing that the driver of a scenario does. Its Do says which fields are set.
type Step struct {
	Do Action
	// Race goes on to the next step at once, where otherwise the run waits until the tree is quiet.
	Race bool
	// AtBoot has an outage begin before the root starts, wherever the step stands.
	AtBoot bool
	// Result is what init returns for a Reload: StartOK, StartIgnore or StartError.
	Result StartResult

	Path   string // the process acted on, or the supervisor that is called
	From   string // the worker that makes a call; empty for the driver
	ID     string // the child that a call names, or a pool's new instance
	Spec   *Node  // the child to add, or for a Reload the supervisor's new flags and children
	Reason model.Reason
	For    time.Duration
}

// Action is what a step does.
type Action uint8

// The actions. Each call has the value of its [model.Op].
const (
	DoStartChild     = Action(model.StartChild)     // Path, and Spec or in a pool ID
	DoTerminateChild = Action(model.TerminateChild) // Path, ID
	DoRestartChild   = Action(model.RestartChild)   // Path, ID
	DoDeleteChild    = Action(model.DeleteChild)    // Path, ID
	DoGetChildSpec   = Action(model.GetChildSpec)   // Path, ID
	DoWhichChild     = Action(model.WhichChild)     // Path, ID
	DoWhichChildren  = Action(model.WhichChildren)  // Path
	DoCountChildren  = Action(model.CountChildren)  // Path
	DoReload         = Action(model.Reload)         // Path, Result, and Spec if that is StartOK
	DoStop           = Action(model.Stop)           // Path, Reason
)

// The actions that are no calls.
const (
	DoExit   Action = iota + 32 // the worker at Path ends by itself with Reason
	DoKill                      // the process at Path is killed
	DoWait                      // time passes: For
	DoOutage                    // starts at Path that begin within For end in an error
)

// Op returns the call that the action makes, if it makes one.
func (a Action) Op() (model.Op, bool) { return model.Op(a), a < DoExit }

func (a Action) String() string {
	if a < DoExit || a > DoOutage {
		return model.Op(a).String()
	}
	return [...]string{"exit", "kill", "wait", "outage"}[a-DoExit]
}
