package sup

import (
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// next returns messages, and the ends of delays, in order of arrival.
func (s *supervisor) next() driver.Message {
	for s.stash.Len() == 0 {
		timers := s.children.delays.timers
		if len(timers) == 0 {
			m, _ := s.self.Receive(driver.Never)
			return m
		}
		if m, ok := s.self.Receive(timers[0].due); ok {
			s.postpone(m)
		} else {
			s.stashDelays(timers[0].due)
		}
	}
	return s.stash.Pop()
}

// postpone keeps a message until its turn.
func (s *supervisor) postpone(m driver.Message) {
	switch m.Kind {
	case driver.Exit:
		// Whoever stops this child before its exit is served must not wait for a second one.
		if c := s.childOf(m.From); c != nil {
			s.noteExit(c, &m)
		}
	case driver.Signal:
		s.stop.begin()
		s.stopWaiting = true
	case driver.Hurry:
		s.parentWaiting = true
	case driver.Request:
		if r, ok := m.Body.(*request); ok && r.op == opStop {
			s.stopWaiting = true
		}
	case driver.Reply, driver.Ack:
	}
	if !s.ending {
		if len(s.children.delays.timers) > 0 {
			s.stashDelays(s.arrival(&m))
		}
		s.stash.Sweep(driver.Message.Withdrawn)
		s.stash.Push(m)
	}
}

// arrival returns when m came. That is long ago if the supervisor was held up in an Init or a report.
func (s *supervisor) arrival(m *driver.Message) time.Duration {
	if at, ok := m.Arrival(); ok {
		return at
	}
	return s.self.Now()
}

// stashDelays queues the ends of the delays that had run out by a given time.
func (s *supervisor) stashDelays(by time.Duration) {
	for d := s.children.delays.takeDue(by); d != nil; d = s.children.delays.takeDue(by) {
		s.stash.Push(driver.Message{Kind: driver.Request, Body: d})
	}
}

// noteExit records the exit m of the child's process, unless that has been done.
func (s *supervisor) noteExit(c *child, m *driver.Message) {
	if c.exited {
		return
	}
	c.exited, c.reason = true, s.tree.reasonFor(m.Reason)
	if killed(c.reason) {
		s.abandon(c, c.process)
	}
	if x := c.extras.Load(); x != nil && x.streak.last > 0 {
		x.streak.longestRun = max(x.streak.longestRun, s.arrival(m)-x.streak.began)
	}
}
