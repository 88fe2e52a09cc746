package sup

import (
	"context"
	"errors"
	"time"

	"github.com/supsim/supsim/sup/driver"
	"github.com/supsim/supsim/sup/internal/fifo"
)

// supervisor is the state of one supervisor process. It reaches the world only through self,
// so that the same code runs on goroutines and in a simulator.
type supervisor struct {
	lineage
	self driver.Self
	init func(context.Context) (Spec, error)

	flags
	template Child // of a pool
	children roster
	restarts fifo.Queue[time.Duration] // the times of those within the period

	stash fifo.Queue[driver.Message] // what arrived during a start or a stop

	started       bool
	stopWaiting   bool // the stash holds a stop
	parentWaiting bool // a stop further up waits for this supervisor's own start

	ending bool
	reason error
	stop   *request // the call that it is ending for, if any
}

type flags struct {
	strategy     Strategy
	autoShutdown AutoShutdown
	intensity    int
	period       time.Duration
	maxChildren  int
}

// Exec makes s a [Starter].
func (s Spec) Exec(self driver.Self, start driver.Start) error {
	parent := ownerOf(self.Process())
	if parent == nil {
		return errors.New("a sup.Spec must be started by sup.Start, sup.Run or a supervisor")
	}
	running := &supervisor{self: self, init: s.Init, lineage: lineage{parent.tree, parent, start.ID, self.Process()}}
	if err := running.boot(s); err != nil {
		return err
	}
	running.started = true
	self.Ack(nil)
	return running.serve()
}

func (s *supervisor) boot(spec Spec) (err error) {
	if spec.Name != "" {
		if err := s.register(spec.Name); err != nil {
			return err
		}
	}
	if s.init != nil {
		if spec, err = s.init(s.self.Context(driver.Starting)); err != nil {
			return err
		}
	}
	if err := spec.checkOwn(); err != nil {
		return err
	}
	s.adopt(&spec)
	if failed := s.startAll(); failed != nil {
		s.stopFrom(s.children.first)
		return &StartError{Child: failed.spec.ID, Err: failed.reason}
	}
	return nil
}

func (s *supervisor) pool() bool { return s.strategy == SimpleOneForOne }

func (s *supervisor) serve() error {
	for !s.ending {
		switch m := s.next(); m.Kind {
		case driver.Exit:
			if c := s.childOf(m.From); c != nil && c.state == Running {
				s.noteExit(c, &m)
				s.childExited(c)
			}
		case driver.Signal:
			s.end(m.Reason)
		case driver.Request:
			switch body := m.Body.(type) {
			case *child:
				s.retry(body)
			case *delay:
				s.delayEnded(body)
			case *request:
				s.answer(body)
			}
		case driver.Reply, driver.Ack, driver.Hurry:
		}
	}
	s.stopAll()
	if s.stop != nil {
		s.stop.obeyed.Store(true)
	}
	return s.reason
}

// end has the supervisor stop its children and exit, once it has dealt with the message at hand.
func (s *supervisor) end(reason error) { s.ending, s.reason = true, reason }

// childOf returns the child whose latest process is p, or nil.
func (s *supervisor) childOf(p driver.Process) *child {
	if c, ok := p.Tag().(*child); ok && c.owner == &s.lineage && c.process == p {
		return c
	}
	return nil
}

// hurried reports whether a stop is waiting for the start under way.
func (s *supervisor) hurried() bool { return s.stopWaiting || s.parentWaiting && !s.started }

// interrupted reports whether a start failed only because a stop cut it short.
func (s *supervisor) interrupted(err error) bool {
	return s.hurried() && errors.Is(err, context.Canceled)
}
