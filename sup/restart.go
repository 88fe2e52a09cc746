package sup

import (
	"cmp"
	"errors"

	"github.com/supsim/supsim/sup/driver"
)

// childExited deals with a child that has ended by itself.
func (s *supervisor) childExited(c *child) {
	reason := c.reason
	failed := failure(reason)
	if failed {
		s.children.noteError(c)
	}
	s.report(EventTerminated, c, reason)
	if c.spec.Restart == Permanent || c.spec.Restart == Transient && !clean(reason) {
		s.restart(c)
		return
	}
	if failed && errors.Is(reason, errEscalated) && !s.pool() {
		s.children.noteGaveUp(c)
	}
	s.retire(c)
	if c.spec.Significant && failed {
		s.crashes = s.crashes.with(&SignificantError{Supervisor: s.path(), Child: c.name(), Err: reason})
	}
	if c.spec.Significant && s.workIsDone() {
		s.end(cmp.Or(s.crashes.join(), ErrShutdown))
	}
}

// retire leaves a child without a process, and forgets one that can never be started again.
func (s *supervisor) retire(c *child) {
	if s.pool() || c.spec.Restart == Temporary {
		s.children.remove(c)
	} else {
		s.children.set(c, Undefined)
	}
}

// workIsDone reports whether the end of a significant child ends the supervisor.
func (s *supervisor) workIsDone() bool {
	switch {
	case s.autoShutdown != AllSignificant:
		return s.autoShutdown == AnySignificant
	case s.pool():
		return s.children.size == 0
	}
	return s.children.significant == 0
}

// restart deals with a child that has ended or failed to start, and is to run again.
func (s *supervisor) restart(c *child) {
	b, delayed := c.backoff()
	counts := !delayed || !s.children.delays.roundOpen()
	if counts && !b.Forever && !s.allowRestart() {
		s.giveUp(c)
		return
	}
	c.failed = true
	s.children.set(c, Restarting)
	if delayed {
		s.backOff(c, &b)
	} else {
		s.applyStrategy(c)
	}
}

// groupOf returns the first of the children that are restarted together with c, or nil if c is restarted alone.
func (s *supervisor) groupOf(c *child) (first *child) {
	switch s.strategy {
	case OneForAll:
		first = s.children.first
	case RestForOne:
		first = c
	case OneForOne, SimpleOneForOne:
	}
	return first
}

func (s *supervisor) applyStrategy(c *child) {
	var failed *child
	if first := s.groupOf(c); first != nil {
		failed = s.restartFrom(first)
	} else if _, err := s.startChild(c); err != nil {
		failed = c
	} else if s.pool() && c.state == Undefined {
		s.children.remove(c)
	}
	if failed != nil {
		s.retryLater(failed)
	}
}

// retryLater makes the retry a message, so that calls and exits that are waiting get their turn.
func (s *supervisor) retryLater(failed *child) {
	s.children.set(failed, Restarting)
	if failed.heldBack() {
		s.hold(failed)
		return
	}
	s.self.Send(s.process, driver.Message{Kind: driver.Request, Body: failed})
}

func (s *supervisor) restartFrom(first *child) (failed *child) {
	before := first.prev // first itself may be temporary, and so be dropped
	s.stopFrom(first)
	if before == nil {
		return s.startFrom(s.children.first)
	}
	return s.startFrom(before.next)
}

func (s *supervisor) retry(c *child) {
	if !s.pool() {
		c = s.children.find(c.spec.ID)
	}
	if c != nil && c.state == Restarting && c.delay() == nil && !c.held() {
		s.restart(c)
	}
}
