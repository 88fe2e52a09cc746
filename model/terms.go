package model

import "github.com/supsim/supsim/model/internal/spec"

// The vocabulary of traces is that of the spec, under the same names.
type (
	// Spec is a child specification: what a supervisor knows of one child.
	Spec = spec.Spec
	// Backoff is the delay before a child's restarts. The zero value is no delay, as in OTP.
	Backoff = spec.Backoff
	// Flags are a supervisor's own settings.
	Flags = spec.Flags
	// Config is what a supervisor's init function returns.
	Config = spec.Config
	// Shutdown is how long a child may take to stop.
	Shutdown = spec.Shutdown
	// Reason is why a process ends.
	Reason = spec.Reason
	// Type tells a worker from a supervisor.
	Type = spec.Type
	// Restart says after which exits a child is started again.
	Restart = spec.Restart
	// Strategy says which children are restarted when one has to be.
	Strategy = spec.Strategy
	// AutoShutdown says when the end of significant children ends their supervisor.
	AutoShutdown = spec.AutoShutdown
	// Result is how a start or an init function ended.
	Result = spec.Result
	// Call is a request to a supervisor.
	Call = spec.Call
	// Op is what a call asks for.
	Op = spec.Op
	// Reply is a supervisor's answer.
	Reply = spec.Reply
	// Status is the outcome of a call: ok, ignored, not_found, running, restarting, already_started, already_present,
	// simple_one_for_one, invalid_spec, start_failed, max_children, noproc or other. [MustParse] gives each.
	Status = spec.Status
	// Child is one entry of the reply to [WhichChildren].
	Child = spec.Child
	// State is what a supervisor says of a child's process: undefined, running or restarting. [MustParse] gives each.
	State = spec.State
	// Deviations is a set of deviations. [ProfileOf] gives each by its name.
	Deviations = spec.Deviations
	// Counts is the reply to [CountChildren].
	Counts = spec.Counts
)

// The values that OTP uses where a spec gives none. A supervisor's shutdown defaults to [Infinity].
const (
	DefaultIntensity = spec.DefaultIntensity
	DefaultPeriod    = spec.DefaultPeriod
	DefaultShutdown  = spec.DefaultShutdown
)

// The two shutdown policies that are no duration.
const (
	BrutalKill = spec.BrutalKill
	Infinity   = spec.Infinity
)

// The reasons that the spec gives a meaning.
const (
	ReasonNormal   = spec.ReasonNormal
	ReasonShutdown = spec.ReasonShutdown
	ReasonKilled   = spec.ReasonKilled
)

// The types of child.
const (
	Worker     = spec.Worker
	Supervisor = spec.Supervisor
)

// The restart types.
const (
	Permanent = spec.Permanent
	Transient = spec.Transient
	Temporary = spec.Temporary
)

// The strategies. Pool is OTP's simple_one_for_one.
const (
	OneForOne  = spec.OneForOne
	OneForAll  = spec.OneForAll
	RestForOne = spec.RestForOne
	Pool       = spec.Pool
)

// The modes of automatic shutdown.
const (
	Never          = spec.Never
	AnySignificant = spec.AnySignificant
	AllSignificant = spec.AllSignificant
)

// The results of a start.
const (
	StartOK        = spec.StartOK
	StartIgnore    = spec.StartIgnore
	StartError     = spec.StartError
	StartNameTaken = spec.StartNameTaken
)

// The calls.
const (
	StartChild     = spec.StartChild
	TerminateChild = spec.TerminateChild
	RestartChild   = spec.RestartChild
	DeleteChild    = spec.DeleteChild
	GetChildSpec   = spec.GetChildSpec
	WhichChild     = spec.WhichChild
	WhichChildren  = spec.WhichChildren
	CountChildren  = spec.CountChildren
	Reload         = spec.Reload
	Stop           = spec.Stop
)

// The outcomes that any call can have.
const (
	ReplyOK     = spec.ReplyOK
	ReplyNoProc = spec.ReplyNoProc
	ReplyOther  = spec.ReplyOther
)
