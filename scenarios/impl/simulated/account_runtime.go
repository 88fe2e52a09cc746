package simulated

// These stand between sup and the player in a recorded run.

import (
	"context"
	"log/slog"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// logNoter adds each line to the note of the event that it follows. sup asks a handler for nothing else.
type logNoter struct {
	slog.Handler
	player *player
}

type startKey struct{}

// startContext has a value that sup is to pass on to the logger.
var startContext = context.WithValue(context.Background(), startKey{}, true)

func (l logNoter) Enabled(ctx context.Context, _ slog.Level) bool {
	return ctx.Value(startKey{}) != nil && l.player.takesNotes()
}

func (l logNoter) Handle(_ context.Context, line slog.Record) error {
	r := &l.player.recording
	if r.logLines++; r.noHandler {
		return nil
	}
	n := &r.record.Notes[r.reported]
	if n.Logged = append(n.Logged, line.Clone()); n.Panicked {
		panic("the logger panics")
	}
	return nil
}

// wallClock dates snapshots. On a runtime of the user's, sup asks a clock for nothing else.
type wallClock struct {
	clock.Clock
	player *player
}

func (c wallClock) Now() time.Time { return epoch.Add(c.player.sim.Now()) }

// watched notes what a supervisor asks of its runtime, and is told by it.
type watched struct {
	*self
	awaited  *process // whose start it waits for
	overdue  *process // that one, once it has run out of time
	stopping int      // how many exits it waits for

	signalled     bool
	withoutInit   bool
	reloadContext context.Context // of its latest reload
	stopped       sup.InstanceID  // the last that it has reported stopped
	released      []driver.Message
	flood         flood
	receives      int
	overran       time.Duration // the deadline that a call has just come after
	late          time.Duration // by how much, which its clock shows until it kills or waits
}

func watch(s driver.Self) driver.Self {
	p := s.(*self)
	p.watched = &watched{self: p, overran: notOverrun}
	return p.watched
}

// awaitsExit notes that s has asked a child to stop, or has killed it.
func (s *watched) awaitsExit(child driver.Process) {
	if p := processOf(child); !p.stopAsked {
		p.stopAsked = true
		s.stopping++
	}
}

func (s *watched) Send(to driver.Process, m driver.Message) {
	switch m.Kind {
	case driver.Signal:
		s.player.note(account.Signalled, to)
		s.awaitsExit(to)
	case driver.Hurry:
		s.player.note(account.Hurried, to)
	default:
	}
	s.self.Send(to, m)
}

func (s *watched) Spawn(start driver.Start) driver.Process {
	s.awaited = processOf(s.self.Spawn(start))
	return s.awaited.handle()
}

func (s *watched) Random() float64 {
	s.player.note(account.Drew, nil)
	return s.self.Random()
}

func (s *watched) Kill(victim driver.Process) {
	s.late = 0
	if p := processOf(victim); p == s.overdue {
		p.exit = driver.ErrKilled
		return
	}
	s.player.note(account.Killed, victim)
	s.awaitsExit(victim)
	s.self.Kill(victim)
}

func (s *watched) Reply(to driver.Port) {
	if c, extra := to.(*extraCall); extra {
		c.resume()
		return
	}
	s.player.note(account.Answered, nil).Result = &to.(*port).call.result
	s.self.Reply(to)
}

func (s *watched) Receive(deadline time.Duration) (driver.Message, bool) {
	if s.checkFlood(deadline); s.signalled {
		(*process)(s.self).checkReloadEnded()
	}
	if m, ok := s.receiveUnscheduled(); ok {
		return m, true
	}
	m, ok := s.receive(deadline)
	s.player.returnLingering()
	if !ok && s.awaited == nil && s.takesExtraCall() {
		return s.floodedOut(deadline), true
	}
	from := processOf(m.From)
	if from == s.awaited && (m.Kind == driver.Ack || m.Kind == driver.Exit) {
		s.awaited = nil
	}
	if m.Kind == driver.Exit && from.stopAsked {
		s.stopping--
	}
	if ok {
		s.backdate(&m, from)
		s.noteMessage(m, from)
		s.mayPanic(m, deadline)
	}
	return m, ok
}

// receiveUnscheduled returns a message that a route adds, of which the scheduler knows nothing.
func (s *watched) receiveUnscheduled() (m driver.Message, ok bool) {
	const receivesPerCall = 3
	s.player.returnLingering()
	switch s.receives++; {
	case len(s.released) > 0:
		m, s.released = s.released[0], s.released[1:]
		return m, true
	case s.receives%receivesPerCall == 0 && s.takesExtraCall():
		return s.extraRequest(), true
	}
	return s.floodRequest()
}

func (s *watched) noteMessage(m driver.Message, from *process) {
	switch {
	case m.Kind == driver.Signal:
		s.player.note(account.GotSignal, nil)
		s.signalled = true
	case m.Kind == driver.Hurry:
		s.player.note(account.GotHurry, nil)
	case m.Kind == driver.Ack:
		s.player.note(account.GotAck, from)
	case m.Kind == driver.Exit:
		s.player.note(account.GotExit, from)
	case m.Kind == driver.Request && from.call != nil && from.call.Op == model.Stop:
		s.player.note(account.GotStop, nil).Result = &from.call.result
	}
}

func (s *watched) receive(deadline time.Duration) (driver.Message, bool) {
	if s.overdue != nil {
		return s.receiveOverdue(), true
	}
	s.player.note(account.Waited, nil).Deadline = deadline
	if s.awaited == nil || !s.player.routes.has(timeouts) {
		return s.self.Receive(deadline)
	}
	m, _ := s.self.Receive(driver.Never) // the start ends by its deadline, and a timer would change the schedule
	if s.timesOut(m, deadline) {
		return driver.Message{}, false
	}
	return m, true
}
