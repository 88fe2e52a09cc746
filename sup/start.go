package sup

import (
	"errors"

	"github.com/supsim/supsim/sup/driver"
)

var errNoAck = errors.New("it ended before it had started")

// startChild starts a child of the roster that has no live process, and waits for the outcome.
// The child is then Running, or Undefined if it asked to be ignored. An error leaves its state as it was.
func (s *supervisor) startChild(c *child) (info any, err error) {
	start := driver.Start{Body: c.spec.Start, ID: c.spec.ID, Tag: c, Parent: s.process, Link: true, Again: c.failed}
	if c.arg != nil {
		start.Arg = *c.arg
	}
	if x := c.extras.Load(); x != nil {
		x.hiddenBackoff.Store(nil)
	}
	p := s.self.Spawn(start)
	c.failed = false
	m := s.awaitStart(p)
	switch {
	case m.Kind == driver.Ack:
		c.process, c.exited, c.reason = p, false, nil
		s.children.set(c, Running)
		if x := c.extras.Load(); x != nil && x.streak.last > 0 {
			x.streak.began = s.self.Now()
		}
		if c.spec.Restart == Temporary {
			s.release(c)
		}
		s.report(EventStarted, c, nil)
		return m.Body, nil
	case ignored(m.Reason):
		s.children.set(c, Undefined)
		return nil, nil
	}
	c.reason = m.Reason
	if c.reason == nil {
		c.reason = errNoAck
	}
	if !s.interrupted(c.reason) {
		s.report(EventStartFailed, c, c.reason)
	}
	return nil, c.reason
}

// awaitStart returns the Ack or the Exit of p.
func (s *supervisor) awaitStart(p driver.Process) driver.Message {
	told := false
	for {
		if s.hurried() && !told {
			told = true
			s.self.Send(p, driver.Message{Kind: driver.Hurry, Reason: ErrShutdown})
		}
		m, _ := s.self.Receive(driver.Never)
		if m.From == p && (m.Kind == driver.Ack || m.Kind == driver.Exit) {
			return m
		}
		s.postpone(m)
	}
}

// release drops what only a restart would need.
func (s *supervisor) release(c *child) {
	if s.pool() {
		c.dropArg()
	} else {
		c.spec.Start = codeOf(c.spec.Start)
	}
}

// startFrom starts first and every child after it, in order. It returns the one that failed, if any.
func (s *supervisor) startFrom(first *child) (failed *child) {
	for c := first; c != nil; {
		next := c.next
		if _, err := s.startChild(c); err != nil {
			return c
		}
		if c.state == Undefined && c.spec.Restart == Temporary {
			s.children.remove(c)
		}
		c = next
	}
	return nil
}

// startAll is the first start of the children. It returns the one whose failure fails the supervisor, if any.
func (s *supervisor) startAll() (failed *child) {
	for first := s.children.first; ; first = failed.next {
		if failed = s.startFrom(first); failed == nil {
			return nil
		}
		if b, _ := failed.backoff(); !b.RetryFirstStart || s.interrupted(failed.reason) {
			return failed
		}
		s.retryLater(failed)
		if s.strategy != OneForOne {
			return nil
		}
	}
}
