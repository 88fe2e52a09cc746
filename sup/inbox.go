package sup

import (
	"slices"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// next returns messages, and the ends of delays, in order of arrival.
func (s *supervisor) next() driver.Message {
	for len(s.stash) == 0 {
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
	return s.takeOldest()
}

func (s *supervisor) takeOldest() driver.Message {
	m := s.stash[0]
	s.stash[0] = driver.Message{}
	if s.stash = s.stash[1:]; len(s.stash) == 0 {
		s.stash = nil // a burst must not hold its memory forever
	}
	return m
}

// dropWithdrawn removes the calls whose callers have given up, but only from a stash that is about to grow.
// It then leaves room for as many messages again, so that it takes constant time on average.
func (s *supervisor) dropWithdrawn() {
	if len(s.stash) == cap(s.stash) {
		s.stash = slices.DeleteFunc(s.stash, driver.Message.Withdrawn)
		s.stash = slices.Grow(s.stash, len(s.stash))
	}
}

// postpone keeps a message until its turn.
func (s *supervisor) postpone(m driver.Message) {
	switch m.Kind {
	case driver.Exit:
		// If this child is stopped before its exit is served, the stop must not wait for a second exit.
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
	case driver.Ack:
	}
	if !s.ending {
		if len(s.children.delays.timers) > 0 {
			s.stashDelays(s.arrival(&m))
		}
		s.dropWithdrawn()
		s.stash = append(s.stash, m)
	}
}

// arrival returns when m reached the mailbox, which may be long before now if an Init or an event handler was slow.
func (s *supervisor) arrival(m *driver.Message) time.Duration {
	if at, ok := m.Arrival(); ok {
		return at
	}
	return s.self.Now()
}

// stashDelays queues the ends of the delays that had run out by a given time.
func (s *supervisor) stashDelays(by time.Duration) {
	for d := s.children.delays.takeDue(by); d != nil; d = s.children.delays.takeDue(by) {
		s.stash = append(s.stash, driver.Message{Kind: driver.Request, Body: d})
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
