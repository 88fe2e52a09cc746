// Package spec is the behaviour of one OTP supervisor, as a pure state machine. It is the reference by which
// supsim judges every trace.
//
// [Supervisor.Step] takes an [Input], such as a child's exit, and returns the [Action]s that are then owed.
// Each action names its [Rule], and each rule cites its section of the manual. A [Deviation] is a named other
// transition, and stands beside the one that it replaces.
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
//	backoff.go    delays before a restart, which are an addition to OTP
//	valid.go      which flags and specs are refused
//
// The rest is data and its tables, but for explore.go, by which the checker goes back to an earlier state.
//
// The caller plays the runtime. It keeps messages in order of arrival until the supervisor is idle, runs timers
// and start functions, and passes the reason of the supervisor's exit on to the children that still live.
package spec

import (
	"time"

	"github.com/supsim/supsim/model/internal/idmap"
)

// Supervisor is the state of one supervisor. Make one with [New].
type Supervisor struct {
	runtime  Runtime
	children childTable
	restarts []restart
	state
	task
	owed   []Action
	reply  Reply
	listed []Child             // the memory of its Children
	asked  []Proc              // for Runtime.Alive
	ids    idmap.Map[struct{}] // for distinctIDs
}

// state is what a supervisor remembers between two messages, besides its children and restarts.
type state struct {
	flags    Flags
	template *ChildSpec // of a pool
	window   window
	ended    bool
	quirks   poolQuirks
}

// task is what a supervisor is in the middle of. It is idle when nothing is outstanding.
type task struct {
	outstanding int // calls of init, starts and stops
	next, end   *child
	anyOrder    bool
	cause       Rule
	// then goes on when the children from next to end are started, or stopped.
	then func(*Supervisor)
	// notStarted handles a start that ends with ignore or an error.
	notStarted func(*Supervisor, *child, Result)

	delayed   *child // whose delay begins when its group has stopped
	reloading bool
	result    Result // of the first start that did not succeed
	reason    Reason // why the task began: a child's exit reason, or that of a stop request
	hadLive   bool   // a child was running or restarting when it began
	last      Action // what follows the stops: the end of a shutdown, or a delay
}

// Runtime answers what a supervisor can find out without waiting.
type Runtime interface {
	// Now returns the present instant.
	Now() Instant
	// OlderThan reports whether more than d has passed since t.
	OlderThan(t Instant, d time.Duration) bool
	// Recalls reports whether a restart counts that had run out when a reload made the period longer. The manual leaves
	// that open. OTP 25 drops old restarts at each new one, and so answers kept; OTP 28 drops them at other times.
	Recalls(kept bool) bool
	// Alive returns how many of the processes live.
	Alive(processes []Proc) int
	// Lasted returns how long a process that has ended ran, from the end of its start.
	Lasted(Proc) time.Duration
	// Deviates reports whether this supervisor has a deviation. It is asked only where that makes a difference.
	Deviates(Deviation) bool
}

// Instant is a point in time. Only the [Runtime] knows its unit.
type Instant int64

// New returns a supervisor whose first input is to be [Begin], [BeginAgain] or [NameTaken].
func New(r Runtime) *Supervisor { return &Supervisor{runtime: r} }

// Idle reports whether the supervisor takes messages. If not, it waits for the outcome of its own actions.
func (s *Supervisor) Idle() bool { return s.outstanding == 0 }

// Step takes one input, and appends the actions that it calls for to owed.
// It panics if it is given a message while it is not idle.
func (s *Supervisor) Step(owed []Action, in Input) []Action {
	s.owed = owed
	if in.Kind.isMessage() {
		if !s.Idle() {
			panic("spec: a message must wait until the supervisor is idle")
		}
		s.task = task{reason: ReasonShutdown, hadLive: s.children.live > 0}
	}
	s.dispatch(&in)
	if s.Idle() && !s.ended {
		s.endIfEmpty()
	}
	return s.owed
}

func (s *Supervisor) dispatch(in *Input) {
	if s.ended {
		s.afterEnd(in)
		return
	}
	if s.crashesAfterReload(in) {
		return
	}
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
		s.startReturned(s.children.find(in.ID), in.Result, in.Proc)
	case StartSkipped:
		s.startNoMore()
		s.startEnded()
	case TimedOut:
		s.timedOut(s.children.find(in.ID))
	case ChildEnded:
		s.childEnded(s.children.find(in.ID))
	case Killed:
		s.exitNow(Action{Do: Exit, Reason: ReasonKilled, Rule: RuleKilledSupervisor})
	case ChildExited:
		s.childExited(s.children.running(in.ID, in.Proc), in.Reason)
	case RetryDue:
		s.retry(in.ID)
	case DelayDue:
		s.delayDue(s.children.find(in.ID))
	case Called:
		s.call(in.Call)
	case ParentExited:
		s.parentExited(in.Reason)
	}
}

func (s *Supervisor) owe(a Action) { s.owed = append(s.owed, a) }

// decide notes a decision that concerns no one child.
func (s *Supervisor) decide(do Verb, rule Rule) { s.owe(Action{Do: do, Rule: rule}) }

func (s *Supervisor) deviates(d Deviation) bool { return s.runtime.Deviates(d) }

func (s *Supervisor) isPool() bool { return s.flags.Strategy == Pool }

func (s *Supervisor) restartsAlone() bool { return s.isPool() || s.flags.Strategy == OneForOne }

func (s *Supervisor) specOf(c *child) *ChildSpec {
	if s.isPool() {
		return s.template
	}
	return c.spec
}
