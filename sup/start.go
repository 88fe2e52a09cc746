package sup

import (
	"cmp"
	"errors"

	"github.com/supsim/supsim/sup/driver"
)

var errNoAck = errors.New("it ended before it had started")

// startChild starts a child of the roster that has no live process, and waits for the outcome.
// The child is then Running, or Undefined if it asked to be ignored. After an error, the caller sets its state.
func (s *supervisor) startChild(c *child) (info any, err error) {
	if c.spec.Exclusive && s.tree.abandoned.blocks(c) {
		c.reason = errHeldBack
		return nil, c.reason
	}
	s.children.show(c, Starting)
	p := s.spawn(c)
	m := s.awaitStart(c, p)
	s.starting = nil
	if _, instant := c.spec.Start.(Func); !instant {
		s.readClock()
	}
	switch {
	case m.Kind == driver.Ack:
		s.children.setRunning(c, p, s.specFor(c, p))
		if x := c.extras.Load(); x != nil {
			x.streak.began = s.children.now
		}
		if c.spec.Restart == Temporary {
			s.dropStarter(c)
		}
		s.report(EventStarted, c, nil)
		return m.Body, nil
	case ignored(m.Reason):
		s.children.forgive(c)
		s.children.set(c, Undefined)
		return nil, nil
	}
	c.reason = m.Reason
	if c.reason == nil {
		c.reason = errNoAck
	}
	if !s.interrupted(c.reason) {
		s.children.noteError(c)
		s.report(EventStartFailed, c, c.reason)
	}
	return nil, c.reason
}

func (s *supervisor) spawn(c *child) driver.Process {
	start := driver.Start{Body: c.spec.Start, ID: c.spec.ID, Tag: c, Parent: s.process, Link: true, Again: c.failed}
	if c.pooled != nil {
		start.Arg = c.pooled.arg
	}
	if s.tree.labels {
		start.Body = withLabels(start.Body, s.path(), c.name())
	}
	if x := c.extras.Load(); x != nil && x.hiddenBackoff.Load() != nil {
		x.hiddenBackoff.Store(nil)
	}
	c.failed = false
	s.starting = s.self.Spawn(start)
	return s.starting
}

// awaitStart returns the Ack or the Exit of p, which is the new process of c.
func (s *supervisor) awaitStart(c *child, p driver.Process) driver.Message {
	deadline, timeout := driver.Never, s.tree.startTimeoutOf(c.spec)
	if timeout > 0 {
		deadline = later(s.self.Now(), timeout)
	}
	var timedOut error
	for told := false; ; {
		if s.hurried() && !told {
			told = true
			s.self.Send(p, driver.Message{Kind: driver.Hurry, Reason: ErrShutdown})
		}
		m, ok := s.self.Receive(deadline)
		switch {
		case !ok:
		case m.From == p && m.Kind == driver.Exit:
			if killed(m.Reason) {
				s.abandon(c, p)
			}
			m.Reason = cmp.Or(timedOut, defused(m.Reason))
			return m
		case m.From == p && m.Kind == driver.Ack && timedOut == nil:
			return m
		default:
			s.postpone(m)
		}
		// A flood of calls must not put off the kill.
		if deadline != driver.Never && (!ok || s.arrival(&m) > deadline) {
			deadline, timedOut = driver.Never, timeoutError(p, timeout)
			s.self.Kill(p, ErrKilled)
		}
	}
}

// dropStarter frees the code or the argument of a temporary child, which only a restart would need.
func (s *supervisor) dropStarter(c *child) {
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
		if b, _ := failed.backoff(); !b.RetryFirstStart && !failed.heldBack() || s.interrupted(failed.reason) {
			return failed
		}
		s.retryLater(failed)
		if s.strategy != OneForOne {
			return nil
		}
	}
}
