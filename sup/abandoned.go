package sup

import (
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// abandonable is a process whose code runs on after a kill. See [driver.Process].
type abandonable interface{ AfterReturn(f func()) }

// abandonedRuns are the runs in a tree that were killed or lost their supervisor, and whose code has not returned.
// They are keyed by path, because a restarted supervisor makes new records for its children.
type abandonedRuns struct {
	mu   sync.Mutex
	runs map[*abandonedRun]struct{}
}

type abandonedRun struct {
	path    string
	since   time.Duration
	holding map[*child]struct{} // the children to release when it returns
}

func (a *abandonedRuns) add(run *abandonedRun) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.runs == nil {
		a.runs = map[*abandonedRun]struct{}{}
	}
	a.runs[run] = struct{}{}
}

func (a *abandonedRuns) remove(run *abandonedRun) {
	a.mu.Lock()
	delete(a.runs, run)
	if len(a.runs) == 0 {
		a.runs = nil // a map does not shrink
	}
	a.mu.Unlock()
	for c := range run.holding {
		sendRelease(c)
	}
}

// blocker returns a run that an Exclusive child at path must wait for, or nil. The caller holds mu.
// A killed supervisor above the child blocks it too, as that may not have listed its own children yet.
func (a *abandonedRuns) blocker(path string) *abandonedRun {
	for run := range a.runs {
		if within(run.path, path) || within(path, run.path) {
			return run
		}
	}
	return nil
}

func (a *abandonedRuns) blocks(c *child) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.blocker(c.path()) != nil
}

// await reports whether a run still blocks c. If so, c is released when that run returns.
func (a *abandonedRuns) await(c *child) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	run := a.blocker(c.path())
	if run == nil {
		return false
	}
	if run.holding == nil {
		run.holding = map[*child]struct{}{}
	}
	maps.DeleteFunc(run.holding, func(old *child, _ struct{}) bool { return !old.owner.process.Alive() })
	run.holding[c] = struct{}{}
	return true
}

// abandon lists p, a process of c, until its code has returned.
func (s *supervisor) abandon(c *child, p driver.Process) {
	if p, ok := p.(abandonable); ok {
		runs, run := &s.tree.abandoned, &abandonedRun{path: c.path(), since: s.self.Now()}
		runs.add(run)
		p.AfterReturn(func() { runs.remove(run) })
	}
}

// abandonChildren lists the children of a killed supervisor as abandoned, and reports them as stopped.
func (s *supervisor) abandonChildren() {
	if s.process.Alive() {
		return
	}
	s.readClock()
	for c := s.children.first; c != nil; c = c.next {
		if c.shown == Starting && s.starting != nil {
			s.abandon(c, s.starting)
		}
		if c.live() {
			s.abandon(c, c.process)
			c.reason = ErrKilled
		}
		if c.state == Running {
			s.report(EventStopped, c, c.reason)
		}
	}
	s.show(Undefined, ErrKilled)
}

var errHeldBack = fmt.Errorf("%w: an abandoned run of it has not returned", ErrRunning)

// heldBack reports whether the child's latest start was not even tried, because it is Exclusive.
func (c *child) heldBack() bool { return c.reason == errHeldBack } //nolint:errorlint // a start may return an error that wraps it

// released is the message that an Exclusive child may start, as the run that blocked it has returned.
type released struct{ child *child }

func sendRelease(c *child) {
	c.owner.process.Open().Send(c.owner.process, driver.Message{Kind: driver.Request, Body: released{c}})
}

// hold leaves a child restarting until it is released.
func (s *supervisor) hold(c *child) {
	c.more().held = true
	s.report(EventDelayed, c, c.reason)
	if !s.tree.abandoned.await(c) {
		sendRelease(c)
	}
}

func (s *supervisor) release(c *child) {
	if c.held() {
		c.more().held = false
		s.applyStrategy(c)
	}
}
