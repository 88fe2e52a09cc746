// Package account judges what package sup says of itself: its events, its log, its snapshots, its errors and the results of
// its calls. It holds them against a trace that conforms, the model's decisions, and what the runtime saw.
//
// A race can leave the model several readings of a trace, while sup reports the one that took place. So the
// model's reading binds only where nothing raced.
package account

import (
	"log/slog"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
)

// Recorder is a player that can record sup's account. That changes neither the trace nor the schedule.
type Recorder interface {
	// RecordAccount says whether the runs from now on are recorded.
	RecordAccount(bool)
	// Account returns the record of the last run, which is valid until the next, or nil if there is none.
	Account() *Record
}

// Record is what one run showed besides its trace.
type Record struct {
	Epoch     time.Time // of the tree's clock, when the run began
	Notes     []Note
	Processes []Process // by number, from 1 on
	CutShort  bool      // there was no room for the later notes

	Given        func(spec *model.Spec, inPool bool) Given
	Logs, Labels bool // the tree has a logger, and pprof labels
	Abandons     bool // its processes are abandonable
}

// Given is what sup was given for a child, besides what the model's spec has.
type Given struct {
	Module     string
	Exclusive  bool
	OwnTimeout time.Duration // of its start
	Timeout    time.Duration // that, or else the tree's if it applies
	TypeHidden bool          // only a start shows its type
}

// Labels are the pprof labels of a process.
type Labels struct{ Supervisor, Child string }

// Process is the runtime's side of a process of the trace.
type Process struct {
	Handle   sup.Process
	Tag      any   // the driver's, which the processes of one child share
	Again    bool  // as in its driver.Start
	Exit     error // what it ended with
	Outcome  error // what its code returned, or else the error of a kill; one that comes later is its Exit
	Unsafe   error // if set, it returned this, whose methods panic, and Exit only stands for it
	TimedOut bool  // its start did
	Lingered bool  // it was killed, and had not returned when its supervisor dealt with that
}

// Note is one thing that sup said, or that the runtime saw a supervisor do.
type Note struct {
	Kind     Kind
	Events   int // how many the trace had by then
	At       time.Duration
	By       model.Proc // the supervisor
	Child    model.Proc
	Deadline time.Duration
	Err      error
	Event    sup.Event
	Logged   []slog.Record // for Event
	Panicked bool          // the handler did, on Event
	Snapshot *sup.Snapshot
	Spec     *sup.Spec
	Labels   *Labels
	Text     string
	Result   *Result
}

// Kind says which fields of a note are set.
type Kind uint8

// The kinds of note.
const (
	Signalled     Kind = iota // By asked Child to stop
	Killed                    // By killed Child, which may have ended already
	Waited                    // By began to wait for a message, until Deadline
	GotAck                    // By learned that Child has started
	GotExit                   // By learned that Child has ended
	GotStop                   // By received the call to stop that has Result
	Answered                  // By answered the call that has Result
	Reported                  // By reported Event, whose process is Child
	Inspected                 // Snapshot was taken, of Child or else of the tree, while no process could run
	StartReturned             // sup.Start returned Child and Err
	StopReturned              // the call to stop that has Result returned
	Hurried                   // By told Child that a stop waits for its start
	GotHurry                  // By was told that
	GotSignal                 // By was asked to stop by its parent, or by the end of that
	Began                     // By began its start, with a context that has Labels and names Child as its parent
	Inited                    // By's init returned Spec, or else one that must be refused, and its context had the cause Err
	LookedUp                  // the name Text was held by Child, while no process could run
	Drew                      // By drew a random number
	SentStop                  // Child is being sent a call to stop
	Returned                  // the code of Child, an abandoned run, has returned
	Misused                   // sup panicked, or broke its contract with the runtime, as Text says
)

// Result is what a call returned.
type Result struct {
	Call      *model.Call
	Returned  bool // false if the caller did not live to see it
	Err       error
	Children  []sup.ChildInfo
	Spec      sup.Child
	StartKept bool // Spec has the Start that sup was given
}

// Breach is a part of sup's account that is wrong.
type Breach struct {
	Topic string // which part, for telling faults apart
	Event int    // the last of the trace before it
	What  string // what was said and what was so, in a sentence
}

// Check returns the first breach in the record of a trace that conforms, or nil.
func Check(trace *model.Trace, decisions []model.Decision, r *Record) *Breach {
	a := newAudit(trace, decisions, r)
	for i := 0; i < len(r.Notes) && a.breach == nil; i++ {
		a.readTrace(r.Notes[i].Events)
		a.readNote(&r.Notes[i])
	}
	if !r.CutShort {
		a.readTrace(len(trace.Events))
		a.checkLaunch()
	}
	return a.breach
}
