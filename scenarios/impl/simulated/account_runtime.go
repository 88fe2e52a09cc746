package simulated

// These stand between sup and the player in a recorded run.

import (
	"context"
	"log/slog"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sup/driver"
)

// logNoter adds each line to the note of the event that it follows. sup asks a handler for nothing else.
type logNoter struct {
	slog.Handler
	record *account.Record
}

func (logNoter) Enabled(context.Context, slog.Level) bool { return true }

func (l logNoter) Handle(_ context.Context, line slog.Record) error {
	n := &l.record.Notes[len(l.record.Notes)-1]
	n.Logged = append(n.Logged, line.Clone())
	return nil
}

// pastRoot is a root that has ended, as its own runtime and port. It lets Wait be called after the run,
// since a process that waited during the run would change the schedule.
type pastRoot struct {
	*process
	driver.Port
}

func (r pastRoot) Runtime() driver.Runtime { return r }
func (r pastRoot) Open() driver.Port       { return r }
func (r pastRoot) Monitor(driver.Process)  {}
func (r pastRoot) Close()                  {}

func (r pastRoot) Await(context.Context) (driver.Message, error) {
	return driver.Message{Kind: driver.Exit, From: r, Reason: r.exit}, nil
}

// wallClock dates snapshots. On a runtime of the user's, sup asks a clock for nothing else.
type wallClock struct {
	clock.Clock
	player *player
}

func (c wallClock) Now() time.Time { return epoch.Add(c.player.sim.Now()) }

// watched notes what a supervisor asks of its runtime, and is told by it.
type watched struct{ *self }

func (s watched) Send(to driver.Process, m driver.Message) {
	if m.Kind == driver.Signal {
		s.player.note(account.Signalled, to)
	}
	s.self.Send(to, m)
}

func (s watched) Kill(victim driver.Process) {
	s.player.note(account.Killed, victim)
	s.self.Kill(victim)
}

func (s watched) Reply(to driver.Port) {
	s.player.note(account.Answered, nil).Result = &to.(*port).call.result
	s.self.Reply(to)
}

func (s watched) Receive(deadline time.Duration) (driver.Message, bool) {
	s.player.note(account.Waited, nil).Deadline = deadline
	m, ok := s.self.Receive(deadline)
	switch from, _ := m.From.(*process); {
	case !ok:
	case m.Kind == driver.Ack:
		s.player.note(account.GotAck, from)
	case m.Kind == driver.Exit:
		s.player.note(account.GotExit, from)
	case m.Kind == driver.Request && from.call != nil && from.call.Op == model.Stop:
		s.player.note(account.GotStop, nil).Result = &from.call.result
	}
	return m, ok
}
