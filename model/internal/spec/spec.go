// Package spec is the behaviour of one OTP supervisor, as a pure state machine. It is the reference by which
// supsim judges every trace.
//
// [Server.Step] takes an [Input], such as a child's exit, and returns the [Action]s that the supervisor must take.
// Each action names its [Rule], and each rule cites its section of the manual. A [Deviation] by design stands
// beside the transition that it replaces.
//
// To read it beside "Supervisor Behaviour" in OTP's design principles:
//
//	boot.go       Starting a Supervisor
//	restart.go    Restart Strategy, and the restart types of Child Specification
//	intensity.go  Maximum Restart Intensity
//	automatic.go  Automatic Shutdown
//	shutdown.go   Stopping, and the shutdown times of Child Specification
//	calls.go      Adding a Child Process, Stopping a Child Process
//	pool.go       Simplified one_for_one Supervisors, which are called pools here
//	queries.go    which_child, which_children and count_children
//	reload.go     a code upgrade
//	valid.go      which flags and specs are refused
//
// Two files are not in the manual, and each begins with its hooks: backoff.go has sup's delays before a restart,
// and bugs.go the known bugs of real supervisors. The other files hold types and tables.
//
// The caller plays the runtime. It keeps messages in order of arrival until the supervisor is idle, runs timers
// and start functions, and passes the reason of the supervisor's exit on to the children that still live.
package spec

import (
	"time"

	"github.com/supsim/supsim/model/internal/idmap"
)

// Server is one supervisor. Make one with [New].
type Server struct {
	Memory
	Restarts []PastRestart // see Memory.Window
	task

	runtime Runtime
	records idmap.Map[*Record] // one for each id that has ever been a child's
	actions []Action           // of the present step
	reply   Reply

	// These only save allocations.
	spare  []*Record
	listed []Child
	asked  []Proc
	ids    idmap.Map[struct{}]
}

// Memory is what a supervisor keeps between two messages, besides the records and the restarts that it refers to.
type Memory struct {
	Flags    Flags
	Template *Spec // of a pool
	Window   Window
	Ended    bool
	Bugs     BugTriggers
	children
}

// task is what a supervisor is in the middle of. It is idle when nothing is outstanding.
type task struct {
	outstanding int     // calls of init, starts and stops
	next, end   *Record // the children that it has yet to start, or to stop
	anyOrder    bool
	cause       Rule
	// then runs when the children from next to end are started, or stopped.
	then func(*Server)
	// notStarted handles a start that ends with ignore or an error.
	notStarted func(*Server, *Record, Result)

	delayed   *Record // whose delay begins when its group has stopped
	reloading bool
	result    Result // of the first start that did not succeed
	reason    Reason // why the task began: a child's exit reason, or that of a stop request
	hadLive   bool   // a child was running or restarting when it began
	final     Action // what follows the stops: the end of a shutdown, or a delay
}

// Runtime answers what a supervisor can find out without waiting.
type Runtime interface {
	// Now returns the present instant.
	Now() Instant
	// OlderThan reports whether more than d has passed since t.
	OlderThan(t Instant, d time.Duration) bool
	// CountsLapsed reports whether a restart still counts that had expired before a reload made the period longer. The manual
	// leaves that open. kept is the answer of OTP 25, which drops old restarts at each new one; OTP 28 does so at other times.
	CountsLapsed(kept bool) bool
	// Alive returns how many of the processes live.
	Alive(processes []Proc) int
	// Lasted returns how long a process that has ended ran, from the end of its start.
	Lasted(Proc) time.Duration
	// Deviates reports whether this supervisor has a deviation. It is asked only where that makes a difference.
	Deviates(Deviation) bool
	// Changing is called just before each change to a record.
	Changing(*Record)
}

// Instant is a point in time. Only the [Runtime] knows its unit.
type Instant int64

// New returns a supervisor whose first input is to be [Begin], [BeginAgain] or [NameTaken].
func New(r Runtime) *Server { return &Server{runtime: r} }

// Reset makes the supervisor as new.
func (s *Server) Reset() {
	s.Resume(&Memory{})
	s.records.Reset()
}

// Resume makes the supervisor idle, with the given memory.
func (s *Server) Resume(m *Memory) { s.Memory, s.task = *m, task{} }

// Idle reports whether the supervisor takes messages. If not, it waits for the outcome of its own actions.
func (s *Server) Idle() bool { return s.outstanding == 0 }

// Step takes one input, and appends the actions that it calls for to actions.
// It panics if it is given a message while it is not idle.
func (s *Server) Step(actions []Action, in *Input) []Action {
	s.actions = actions
	if in.Kind.isMessage() {
		if !s.Idle() {
			panic("spec: a message must wait until the supervisor is idle")
		}
		s.task = task{reason: ReasonShutdown, hadLive: s.live > 0}
	}
	switch {
	case s.Ended:
		s.afterEnd(in)
	case s.crashesOn(in):
	default:
		s.dispatch(in)
	}
	if s.Idle() && !s.Ended {
		s.endIfEmpty()
	}
	return s.actions
}

func (s *Server) dispatch(in *Input) {
	switch in.Kind {
	case Begin:
		s.callInit(RuleInitResult, RuleStartOrder)
	case BeginAgain:
		s.callInit(RuleInitResult, RuleForgetsChanges)
	case NameTaken:
		s.failStart(StartNameTaken, RuleNameUnique)
	case InitReturned:
		s.initReturned(in.Result, in.Config)
	case StartReturned:
		s.startReturned(s.Find(in.ID), in.Result, in.Proc)
	case StartSkipped:
		s.startNoMore()
		s.startEnded()
	case TimedOut:
		s.timedOut(s.Find(in.ID))
	case ChildEnded:
		s.childEnded(s.Find(in.ID))
	case Killed:
		s.exitNow(Action{Do: Exit, Reason: ReasonKilled, Rule: RuleKilledSupervisor})
	case ChildExited:
		s.childExited(s.FindRunning(in.ID, in.Proc), in.Reason)
	case RetryArrived:
		s.retry(in.ID)
	case DelayEnded:
		s.delayEnded(s.Find(in.ID))
	case Called:
		s.call(in.Call)
	case ParentExited:
		s.parentExited(in.Reason)
	}
}

func (s *Server) emit(a Action) { s.actions = append(s.actions, a) }

// decide emits a decision that concerns no one child.
func (s *Server) decide(do Verb, rule Rule) { s.emit(Action{Do: do, Rule: rule}) }

func (s *Server) deviates(d Deviation) bool { return s.runtime.Deviates(d) }

// IsPool reports whether the strategy is simple_one_for_one.
func (s *Server) IsPool() bool { return s.Flags.Strategy == Pool }

// RestartsAlone reports whether the strategy restarts a child without its siblings.
func (s *Server) RestartsAlone() bool { return s.IsPool() || s.Flags.Strategy == OneForOne }

// SpecOf returns the spec by which a child is started and stopped. In a pool, that is the latest template.
func (s *Server) SpecOf(c *Record) *Spec {
	if s.IsPool() {
		return s.Template
	}
	return c.Spec
}
