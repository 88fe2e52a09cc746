package sup

import (
	"context"
	"slices"
	"sync"
)

// stopState is the state of a supervisor's stop that other goroutines also read and write.
type stopState struct {
	mu     sync.Mutex
	begun  bool // a stop has been asked for, or is under way
	errors *errorList

	// A supervisor reads no message during the Init of a reload, so the caller of a stop cancels the context of that Init.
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
	if s == nil {
		return nil
	}
	s.stop.mu.Lock()
	defer s.stop.mu.Unlock()
	return s.stop.errors.join()
}

// noteStopError records that c did not stop cleanly, for each supervisor above it that is stopping.
func (s *supervisor) noteStopError(c *child) {
	s.children.noteError(c)
	err := &StopError{Supervisor: s.path(), Child: c.name(), Err: c.reason}
	if s.tree.leavesOut(err) {
		return
	}
	for l := &s.lineage; l != nil; l = l.parent {
		l.stop.add(err)
	}
}

// leavesOut reports whether a filter of [WithStopErrors] refuses err.
func (t *tree) leavesOut(err *StopError) bool {
	defer func() { _ = recover() }() // a filter that panics must neither hide the failure nor end the stop
	return slices.ContainsFunc(t.stopFilters, func(accepts func(*StopError) bool) bool { return !accepts(err) })
}
