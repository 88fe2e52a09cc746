package sup

import "github.com/supsim/supsim/sup/driver"

// childExited deals with a child that has ended by itself.
func (s *supervisor) childExited(c *child, reason error) {
	c.exited, c.reason = true, reason
	s.report(EventTerminated, c, reason)
	if c.spec.Restart == Permanent || c.spec.Restart == Transient && !clean(reason) {
		s.restart(c)
		return
	}
	s.retire(c)
	if c.spec.Significant && s.workIsDone() {
		s.end(ErrShutdown)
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

// restart applies the strategy for a child that has ended or failed to start.
func (s *supervisor) restart(c *child) {
	if !s.allowRestart() {
		s.giveUp(c)
		return
	}
	c.failed = true
	s.children.set(c, Restarting)
	var failed *child
	switch s.strategy {
	case OneForAll:
		failed = s.restartFrom(s.children.first)
	case RestForOne:
		failed = s.restartFrom(c)
	default:
		if _, err := s.startChild(c); err != nil {
			failed = c
		} else if s.pool() && c.state == Undefined {
			s.children.remove(c)
		}
	}
	if failed != nil {
		// The retry is a message, so that calls and exits that are waiting get their turn.
		s.children.set(failed, Restarting)
		s.self.Send(s.process, driver.Message{Kind: driver.Request, Body: failed})
	}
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
	if c != nil && c.state == Restarting {
		s.restart(c)
	}
}
