package sup

import (
	"time"

	"github.com/supsim/supsim/sup/driver"
)

func (s *supervisor) stopAll() {
	s.stop.begin()
	s.show(Stopping, nil)
	if s.pool() {
		s.stopPool()
	} else {
		s.stopFrom(s.children.first)
	}
}

// stopFrom stops first and every child after it, from the last one back.
func (s *supervisor) stopFrom(first *child) { s.stopFromExcept(first, nil) }

func (s *supervisor) stopFromExcept(first, spared *child) {
	if first == nil {
		return
	}
	for c, end := s.children.last, first.prev; c != end; {
		prev := c.prev
		if c != spared {
			s.stopChild(c)
		}
		c = prev
	}
}

// stopChild ends the process of a child, if it has one, and retires the child.
func (s *supervisor) stopChild(c *child) {
	if c.state == Running {
		if !c.exited && s.endProcess(c) {
			s.reportKills(c, 1)
			s.reportKilledStop(c)
		} else {
			s.reportStop(c)
		}
	}
	s.retire(c)
}

// endProcess stops the child's process, and reports whether it had to kill it.
func (s *supervisor) endProcess(c *child) bool {
	s.children.show(c, Stopping)
	if c.spec.Shutdown != BrutalKill {
		deadline := s.deadline(c.spec.Shutdown)
		s.self.Send(c.process, driver.Message{Kind: driver.Signal, Reason: ErrShutdown})
		if s.awaitExit(c, deadline) {
			return false
		}
	}
	s.self.Kill(c.process, ErrKilled)
	s.awaitExit(c, driver.Never)
	return killed(c.reason)
}

// stopPool stops all the children at once, on one timer.
func (s *supervisor) stopPool() {
	for c := s.children.first; c != nil; {
		next := c.next
		if c.state == Running {
			s.children.show(c, Stopping)
		} else {
			s.children.remove(c)
		}
		c = next
	}
	if s.template.Shutdown != BrutalKill {
		for c := s.children.first; c != nil; c = c.next {
			if c.live() {
				s.self.Send(c.process, driver.Message{Kind: driver.Signal, Reason: ErrShutdown})
			}
		}
		deadline := s.deadline(s.template.Shutdown)
		for c := s.children.first; c != nil && s.awaitExit(c, deadline); c = s.children.first {
			s.reportStop(c)
			s.children.remove(c)
		}
	}
	s.killPool()
}

// killPool kills the children that are left, and waits for those that may take as long as they need.
func (s *supervisor) killPool() {
	killCommands(s.children.first)
	for c := s.children.first; c != nil; c = c.next {
		if c.live() && c.spec.Shutdown != Infinity {
			s.self.Kill(c.process, ErrKilled)
		}
	}
	kills, all := 0, child{spec: &s.template}
	for c := s.children.first; c != nil; c = s.children.first {
		s.awaitExit(c, driver.Never)
		if killed(c.reason) {
			if kills++; kills == 1 {
				all.pooled, all.process = c.pooled, c.process
			} else {
				all.pooled, all.process = nil, nil
			}
			s.reportKilledStop(c)
		} else {
			s.reportStop(c)
		}
		s.children.remove(c)
	}
	if kills > 0 {
		s.reportKills(&all, kills)
	}
}

// stopAfterPanic gives the children their orderly stop when a panic or a Goexit has cut the supervisor's work short.
func (s *supervisor) stopAfterPanic() {
	if ended := s.own.state == Undefined; s.process.Alive() && !ended {
		s.readClock()
		s.stopAll()
	}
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
			s.noteExit(c, &m)
			s.children.now = max(s.children.now, s.arrival(&m))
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
