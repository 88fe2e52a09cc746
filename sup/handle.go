package sup

import (
	"context"

	"github.com/supsim/supsim/sup/driver"
)

// Process names one run of a child or a supervisor. Each restart makes a new one.
type Process = driver.Process

// Supervisor is a handle on one supervisor process. Its methods are safe from any goroutine.
//
// A supervisor serves calls one at a time, between starts and stops. A call fails with [ErrNotRunning] as soon as
// the supervisor has ended, as do all calls on the zero value. If ctx is done first, the call returns its error.
// It is then dropped, unless the supervisor has begun to carry it out.
type Supervisor struct{ Process Process }

// ChildInfo is what a supervisor says of one child.
type ChildInfo struct {
	ID       string // empty in a pool
	State    State
	Type     Type
	Process  Process    // nil if the child is Undefined, and its last one, if any, while it is Restarting
	Modules  []string   // only from WhichChildren and WhichChild
	Info     any        // only from a start: what the child gave to [SetInfo]
	Instance InstanceID // only in a pool
}

// Supervisor returns a handle on a child that is a supervisor, and the zero value for a worker.
func (c ChildInfo) Supervisor() Supervisor {
	if c.Type != TypeSupervisor {
		return Supervisor{}
	}
	return Supervisor{c.Process}
}

// State says whether a child has a process.
type State uint8

// The states of a child.
const (
	Undefined  State = iota // it was ignored or terminated, or has finished
	Running                 // it has a process
	Restarting              // it waits out a delay, or its restart failed and will be tried again
	Starting                // only in a [Snapshot]: its start is under way
	Stopping                // only in a Snapshot: its stop is under way
)

func (s State) String() string {
	return word(s, "undefined", "running", "restarting", "starting", "stopping")
}

// Counts is the answer of [Supervisor.CountChildren].
type Counts struct {
	Specs       int // children, running or not; 1 in a pool
	Active      int // children that are running
	Supervisors int // children of that type, running or not
	Workers     int
}

// StartChild adds a child after all the others, and starts it. A child that asks to be ignored is [Undefined].
// It may fail with [ErrInvalidSpec], [ErrAlreadyPresent], [ErrPool], a [*StartError], or [ErrAlreadyStarted],
// in which case it also returns the child that has the id. A restart of the supervisor forgets the child.
func (s Supervisor) StartChild(ctx context.Context, child Child) (ChildInfo, error) {
	return s.callForChild(ctx, &request{op: opStart, spec: &child})
}

// TerminateChild stops a child, and keeps its spec unless it is temporary. It may fail with [ErrNotFound] or [ErrPool].
func (s Supervisor) TerminateChild(ctx context.Context, id string) error {
	return s.call(ctx, &request{op: opTerminate, id: id})
}

// RestartChild starts a child that is [Undefined]. That does not count toward the intensity.
// It may fail with [ErrNotFound], [ErrRunning], [ErrRestarting], [ErrPool] or a [*StartError].
func (s Supervisor) RestartChild(ctx context.Context, id string) (ChildInfo, error) {
	return s.callForChild(ctx, &request{op: opRestart, id: id})
}

// DeleteChild forgets a child that is [Undefined]. It may fail with [ErrNotFound], [ErrRunning], [ErrRestarting] or [ErrPool].
func (s Supervisor) DeleteChild(ctx context.Context, id string) error {
	return s.call(ctx, &request{op: opDelete, id: id})
}

// ChildSpec returns the spec of a child, with its defaults filled in, or [ErrNotFound].
// That of a temporary child cannot be started again, as its Start is not kept.
func (s Supervisor) ChildSpec(ctx context.Context, id string) (Child, error) {
	return s.callForSpec(ctx, &request{op: opSpec, id: id})
}

// WhichChildren lists the children in start order.
func (s Supervisor) WhichChildren(ctx context.Context) ([]ChildInfo, error) {
	r := &request{op: opWhich}
	if err := s.call(ctx, r); err != nil {
		return nil, err
	}
	return r.children, nil
}

// WhichChild returns one child's entry of [Supervisor.WhichChildren]. It may fail with [ErrNotFound] or [ErrPool].
func (s Supervisor) WhichChild(ctx context.Context, id string) (ChildInfo, error) {
	return s.callForChild(ctx, &request{op: opWhichChild, id: id})
}

// CountChildren counts the children.
func (s Supervisor) CountChildren(ctx context.Context) (Counts, error) {
	r := &request{op: opCount}
	if err := s.call(ctx, r); err != nil {
		return Counts{}, err
	}
	return r.counts, nil
}

// Reload calls the supervisor's Init again, and takes on the flags and specs that it returns. It starts and stops
// nothing: a known child keeps its process, a new one is [Undefined], and one that is left out stays, after the others.
// After [ErrInvalidSpec] or a [*StartError], or if Init is nil or returns [ErrIgnore], nothing has changed.
func (s Supervisor) Reload(ctx context.Context) error { return s.call(ctx, &request{op: opReload}) }

// Apply is a [Supervisor.Reload] that also stops and forgets the children that Init no longer lists, from the last
// one back, and then starts those whose ids are new, in order. Other children, including those from StartChild, are left
// as they are: a changed spec holds from the child's next start. In a pool, Apply only reloads the template.
//
// Each failed start gives a [*StartError], unless its [Backoff] has RetryFirstStart. Nothing is rolled back: that child
// stays [Undefined], and the next Apply tries it again. Under [OneForAll] and [RestForOne] the later new children wait for it,
// and a group that is restarting starts its new children with the rest. Without an Init, Apply fails with [ErrInvalidSpec].
func (s Supervisor) Apply(ctx context.Context) error { return s.call(ctx, &request{op: opApply}) }

// Stop has the supervisor stop its children and end with reason, which may be nil, and waits for that.
// It returns a [*StopError] for each child, at any depth, that crashed or overran its shutdown time; see [WithStopErrors].
// The deadline of ctx is the timeout: it ends the wait, but not the stop. See [Supervisor.Kill].
func (s Supervisor) Stop(ctx context.Context, reason error) error {
	r := &request{op: opStop, reason: reason}
	callee := s.state()
	if _, err := s.exchange(ctx, r); err != nil {
		return err
	}
	if !r.obeyed.Load() {
		return ErrNotRunning
	}
	return callee.stopErrors()
}

// Kill ends the supervisor at once, with [ErrKilled]. Its children are told to stop, and nobody waits for them.
func (s Supervisor) Kill() {
	if s.Process != nil {
		s.Process.Open().Kill(s.Process, ErrKilled)
	}
}

// Wait blocks until the supervisor has ended, and returns its exit reason, or nil if that is a bare [ErrShutdown].
func (s Supervisor) Wait(ctx context.Context) error {
	if s.Process == nil {
		return ErrNotRunning
	}
	port := s.Process.Open()
	port.Monitor(s.Process)
	m, err := port.Await(ctx)
	if err != nil || m.Reason == ErrShutdown { //nolint:errorlint // a wrapped one has more to say
		return err
	}
	return m.Reason
}
