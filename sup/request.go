package sup

import (
	"context"
	"sync/atomic"

	"github.com/supsim/supsim/sup/driver"
)

// request carries a call to the supervisor, and its answer back.
// The caller reads the answer only after the reply, since until then the supervisor may be writing it.
type request struct {
	op       op
	obeyed   atomic.Bool // a stop has run to its end
	port     driver.Port
	ctx      context.Context // the caller's
	id       string
	arg      any
	process  Process
	instance InstanceID
	reason   error
	spec     *Child // also an answer

	err      error
	child    *ChildInfo // made by the caller, as most calls need none
	children []ChildInfo
	counts   Counts
}

// envelope carries a request whose caller may give up. The caller then empties it, so that the mailbox does not keep the request in memory.
type envelope struct{ request atomic.Pointer[request] }

// Withdrawn is for [driver.Message.Withdrawn].
func (e *envelope) Withdrawn() bool { return e.request.Load() == nil }

// open returns the request, or nil if its caller has given up or is about to.
func (e *envelope) open() *request {
	if r := e.request.Load(); r != nil && r.ctx.Err() == nil {
		return r
	}
	return nil
}

// exchange sends r, and returns the reply or the supervisor's exit.
func (s Supervisor) exchange(ctx context.Context, r *request) (driver.Message, error) {
	if s.Process == nil {
		return driver.Message{}, ErrNotRunning
	}
	if err := ctx.Err(); err != nil {
		return driver.Message{}, err
	}
	port := s.Process.Open()
	r.port, r.ctx = port, ctx
	m := driver.Message{Kind: driver.Request, Body: r}
	if r.op == opStop {
		if callee := s.state(); callee != nil {
			callee.stop.begin()
		}
	} else if ctx.Done() != nil {
		e := new(envelope)
		e.request.Store(r)
		defer e.request.Store(nil)
		m.Body = e
	}
	port.Monitor(s.Process)
	port.Send(s.Process, m)
	return port.Await(ctx)
}

// ask returns an error if r got no answer.
func (s Supervisor) ask(ctx context.Context, r *request) error {
	m, err := s.exchange(ctx, r)
	if err == nil && m.Kind == driver.Exit {
		return ErrNotRunning
	}
	return err
}

func (s Supervisor) call(ctx context.Context, r *request) error {
	if err := s.ask(ctx, r); err != nil {
		return err
	}
	return r.err
}

func (s Supervisor) callForChild(ctx context.Context, r *request) (ChildInfo, error) {
	r.child = new(ChildInfo)
	if err := s.ask(ctx, r); err != nil {
		return ChildInfo{}, err
	}
	return *r.child, r.err
}

func (s Supervisor) callForSpec(ctx context.Context, r *request) (Child, error) {
	if err := s.call(ctx, r); err != nil {
		return Child{}, err
	}
	return *r.spec, nil
}
