package model

import (
	"time"

	"github.com/supsim/supsim/model/internal/spec"
)

// Trace is what scripted children and their driver saw in one run, in an order that respects cause and effect.
// Nothing in it comes from the supervisor's own account.
type Trace struct {
	Dialect Dialect
	Events  []Event
}

// Proc numbers one incarnation. The nth [Starting] event of a trace brings in process n, so the root is 1.
// 0 stands for the driver, or for no process.
type Proc = spec.Proc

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
	// Started: the start of Proc ended with Result. After a failure, Reason may hold the implementation's own words.
	Started
	// Signalled: worker Proc saw its first stop signal, which carried Reason.
	Signalled
	// Faulted: Proc was told, or chose by its script, to end with Reason. With [ReasonKilled] it may be a supervisor.
	Faulted
	// Exited: Proc ended with Reason. A process whose start failed has no such event.
	Exited
	// Called: By made Call, number Seq, to supervisor Proc, which is 0 if none has started at that path.
	Called
	// Replied: the caller of call Seq received Reply. After a refusal, Reason may hold the implementation's own words.
	Replied
	// Quiet: no start, stop, delay or call is under way and nothing is left to handle, orphans aside.
	Quiet
	// Ended: the run is over, in the way that Ending says. It is the last event. After [CutOff], Reason may hold the
	// words that [Verdict.Waits] uses of the child restarted most, in place of "was still restarting".
	Ended
)

// Ending is how a run ended.
type Ending uint8

// The endings. On an exact clock, Finished and Stuck say that nothing more could ever happen.
const (
	Finished Ending = iota // every step was played
	Stuck                  // the tree never became quiet, and nothing was going on
	CutOff                 // the tree never became quiet, and was still busy
)
