package sup

import (
	"errors"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

func (s *supervisor) stopAll() {
	if s.pool() {
		s.stopPool()
	} else {
		s.stopFrom(s.children.first)
	}
}

// stopFrom stops first and every child after it, from the last one back.
func (s *supervisor) stopFrom(first *child) {
	if first == nil {
		return
	}
	for c, end := s.children.last, first.prev; c != end; {
		prev := c.prev
		s.stopChild(c)
		c = prev
	}
}

// stopChild ends the process of a child, if it has one, and retires the child.
func (s *supervisor) stopChild(c *child) {
	if c.state == Running {
		killed := false
		if !c.exited {
			killed = s.endProcess(c)
		}
		if killed {
			s.reportKills(c, 1)
		} else {
			s.reportStop(c)
		}
	}
	s.retire(c)
}

// endProcess reports whether it took a kill.
func (s *supervisor) endProcess(c *child) (killed bool) {
	if c.spec.Shutdown != BrutalKill {
		deadline := s.deadline(c.spec.Shutdown)
		s.self.Send(c.process, driver.Message{Kind: driver.Signal, Reason: ErrShutdown})
		if s.awaitExit(c, deadline) {
			return false
		}
	}
	s.self.Kill(c.process)
	s.awaitExit(c, driver.Never)
	return errors.Is(c.reason, ErrKilled)
}

// stopPool stops all the children at once, on one timer.
func (s *supervisor) stopPool() {
	waiting := s.children.first
	if s.template.Shutdown != BrutalKill {
		for c := waiting; c != nil; c = c.next {
			if c.live() {
				s.self.Send(c.process, driver.Message{Kind: driver.Signal, Reason: ErrShutdown})
			}
		}
		deadline := s.deadline(s.template.Shutdown)
		for ; waiting != nil && s.awaitExit(waiting, deadline); waiting = waiting.next {
			s.reportStop(waiting)
		}
	}
	killCommands(waiting)
	for c := waiting; c != nil; c = c.next {
		if c.live() {
			s.self.Kill(c.process)
		}
	}
	kills := 0
	for c := waiting; c != nil; c = c.next {
		s.awaitExit(c, driver.Never)
		if c.state == Running && errors.Is(c.reason, ErrKilled) {
			kills++
		} else {
			s.reportStop(c)
		}
	}
	if kills > 0 {
		s.reportKills(&child{spec: &s.template}, kills)
	}
	s.children = roster{}
}

// live reports whether the child has a process whose exit has not arrived.
func (c *child) live() bool { return c.state == Running && !c.exited }

func (s *supervisor) deadline(shutdown Shutdown) time.Duration {
	if timeout, ok := shutdown.Timeout(); ok {
		return later(s.self.Now(), timeout)
	}
	return driver.Never
}

func later(now, d time.Duration) time.Duration { return now + min(d, driver.Never-now) }

// awaitExit reports whether the child's process, if it has one, ended before the deadline.
func (s *supervisor) awaitExit(c *child, deadline time.Duration) bool {
	for c.live() {
		m, ok := s.self.Receive(deadline)
		switch {
		case !ok:
			return false
		case m.Kind == driver.Exit && m.From == c.process:
			c.exited, c.reason = true, m.Reason
		default:
			s.postpone(m)
			// A flood of calls must not put off the kill.
			if m.Kind == driver.Request && s.self.Now() > deadline {
				return false
			}
		}
	}
	return true
}
