package sup

import (
	"context"
	"errors"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// supervisor is the state of one supervisor process. It reaches the world only through self,
// so that the same code runs on goroutines and in a simulator.
type supervisor struct {
	lineage
	self driver.Self
	init func(context.Context) (Spec, error)

	flags
	*poolSpecs // only in a pool
	children   roster
	restarts   []time.Duration // the times of the restarts within the period
	listed     map[string]bool // the ids that Init has given, and Apply has not removed

	stash []driver.Message // what arrived during a start or a stop

	starting      driver.Process // the process whose start it is waiting for
	started       bool
	stopWaiting   bool // the stash holds a stop
	parentWaiting bool // a stop further up waits for this supervisor's own start

	ending   bool
	reason   error
	stopCall *request   // the call that it is ending for, if any
	crashes  *errorList // the failures of significant children

	own ownStatus // guarded by the lock of children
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
	me := self.Process()
	record, ok := me.Tag().(*child)
	if !ok {
		return errors.New("a sup.Spec must be started by sup.Start, sup.Run or a supervisor")
	}
	parent := record.owner
	running := &supervisor{self: self, init: s.Init}
	running.lineage = lineage{tree: parent.tree, parent: parent, id: start.ID, instance: record.instanceID(), process: me}
	running.publish(record)
	if _, outlivesKill := me.(abandonable); outlivesKill {
		defer running.abandonChildren()
		defer running.stopAfterPanic()
	}
	reason := running.run(&s)
	running.show(Undefined, defused(reason))
	return reason
}

// publish lets snapshots and stops find the supervisor.
func (s *supervisor) publish(record *child) {
	s.own = ownStatus{state: Starting, since: s.readClock()}
	if record == &s.tree.root {
		s.tree.epoch = s.tree.wallTime().Add(-s.own.since)
	}
	// A run that was abandoned before it got here must not take the place of its successor.
	if record.nested() == nil || s.process.Alive() {
		record.more().supervisor.Store(s)
	}
}

func (s *supervisor) run(spec *Spec) error {
	if err := s.boot(*spec); err != nil {
		return err
	}
	s.started = true
	s.show(Running, nil)
	s.self.Ack(nil)
	return s.serve()
}

// readClock returns the time, and caches it as the timestamp of the roster's next changes.
func (s *supervisor) readClock() time.Duration {
	s.children.now = s.self.Now()
	return s.children.now
}

func (s *supervisor) boot(spec Spec) (err error) {
	if spec.Name != "" {
		if err := s.register(spec.Name); err != nil {
			return err
		}
	}
	if s.init != nil {
		if spec, err = s.init(s.self.StartContext()); err != nil {
			return defused(err)
		}
		s.readClock()
	}
	if err := spec.checkOwn(); err != nil {
		return err
	}
	s.adopt(&spec)
	if failed := s.startAll(); failed != nil {
		s.show(Stopping, nil)
		s.stopFrom(s.children.first)
		return &StartError{Child: failed.spec.ID, Err: failed.reason}
	}
	return nil
}

func (s *supervisor) pool() bool { return s.strategy == SimpleOneForOne }

func (s *supervisor) serve() error {
	for !s.ending {
		m := s.next()
		s.children.now = max(s.children.now, s.arrival(&m))
		switch m.Kind {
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
			case released:
				s.release(body.child)
			case *envelope:
				if r := body.open(); r != nil {
					s.answer(r)
				}
			case *request:
				s.answer(body)
			}
		case driver.Ack, driver.Hurry:
		}
	}
	s.stopAll()
	if s.stopCall != nil {
		s.stopCall.obeyed.Store(true)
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
	return s.hurried() && cancellation(err)
}
