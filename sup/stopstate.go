package sup

import (
	"context"
	"sync"
)

// stopState is the part of a supervisor's stop that other goroutines take part in.
type stopState struct {
	mu     sync.Mutex
	begun  bool // a stop has been asked for, or is under way
	errors *errorList

	// A supervisor reads no message during the Init of a reload, so whoever asks for a stop cancels that.
	reload       context.Context
	cancelReload context.CancelCauseFunc
}

func (st *stopState) begin() {
	st.mu.Lock()
	defer st.mu.Unlock()
	st.begun = true
	if st.cancelReload != nil {
		st.cancelReload(ErrShutdown)
	}
}

func (st *stopState) reloadContext(parent context.Context) context.Context {
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.reload == nil {
		st.reload, st.cancelReload = context.WithCancelCause(parent)
	}
	if st.begun {
		st.cancelReload(ErrShutdown)
	}
	return st.reload
}

func (st *stopState) add(err error) {
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.begun {
		st.errors = st.errors.with(err)
	}
}

// stopErrors returns what has gone wrong in the stop of s, which may be nil.
func (s *supervisor) stopErrors() error {
	if s == nil || !s.tree.stopErrors {
		return nil
	}
	s.stop.mu.Lock()
	defer s.stop.mu.Unlock()
	return s.stop.errors.join()
}

// noteStopError records that c did not stop cleanly, for each supervisor above it that is stopping.
func (s *supervisor) noteStopError(c *child) {
	s.children.noteError(c)
	if s.tree.stopErrors {
		err := &StopError{Supervisor: s.path(), Child: c.name(), Err: c.reason}
		for l := &s.lineage; l != nil; l = l.parent {
			l.stop.add(err)
		}
	}
}
