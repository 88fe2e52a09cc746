package simulated

import (
	"context"
	"slices"
	"time"

	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// self is a [driver.Self].
type self process

func (s *self) Process() driver.Process { return (*process)(s).handle() }

func (s *self) Spawn(start driver.Start) driver.Process {
	var at *recorder.Place
	if !s.Pool {
		at = s.player.log.Below(s.Place, start.ID)
	} else if at, _ = start.Arg.(*recorder.Place); at == nil {
		at = s.player.log.Below(s.Place, "(no argument)")
	}
	return (*process)(s).spawn(&start, blueprintOf(start.Body), at).handle()
}

// blueprintOf looks through what sup has wrapped a child's code in.
func blueprintOf(body sup.Starter) *blueprint {
	if b, ok := body.(*blueprint); ok {
		return b
	}
	return blueprintOf(body.(interface{ Unwrap() sup.Starter }).Unwrap())
}

func (s *self) Ack(info any) {
	if s.Node.Links {
		(*process)(s).goOnAsWorker()
	}
	s.acknowledge(info)
}

func (s *self) acknowledge(info any) {
	s.thread.Yield()
	s.thread.Writes(outlineKey)
	s.thread.Writes(latestKey(s.Place))
	s.player.log.Started(&s.life)
	additions := s.player.additions
	if additions != nil {
		s.thread.Writes(additionsKey)
		additions.begin((*process)(s))
	}
	spawner := s.parent
	if spawner == nil {
		spawner = s.player.launcher
	}
	s.thread.Send(spawner.thread, driver.Message{Kind: driver.Ack, From: s.Process(), Body: info})
	if additions != nil {
		(*process)(s).spawnAdders()
	}
	if len(s.player.watchers) > 0 {
		(*process)(s).tellWatchers()
	}
}

func (s *self) Send(to driver.Process, m driver.Message) {
	(*process)(s).countMessage()
	m.From = s.Process()
	s.thread.Send(processOf(to).thread, m)
	if m.Kind == driver.Signal {
		s.stops(processOf(to))
	}
}

// stops notes that s has told a child to end, or is killing it. Only a pool does so to several at once, and then it
// just waits for them all, so an explorer need not try every order in which it hears of their exits.
func (s *self) stops(child *process) {
	if s.Pool {
		s.thread.Interchangeable(child.thread)
	}
}

func (s *self) Reply(to driver.Port) {
	s.Send((*process)(to.(*port)), driver.Message{Kind: driver.Ack})
}

func (s *self) Kill(victim driver.Process, _ error) {
	(*process)(s).countMessage()
	s.thread.Yield()
	s.stops(processOf(victim))
	(*process)(s).kill(processOf(victim))
}

func (s *self) Receive(deadline time.Duration) (driver.Message, bool) {
	p := (*process)(s)
	p.countMessage()
	if p.unstashed < len(p.stash) {
		p.unstashed++
		return p.stash[p.unstashed-1], true
	}
	p.player.log.Timing(&p.life, p.failing || deadline != driver.Never && p.player.delays && p.IsSupervisor())
	for {
		m, ok := p.thread.ReceiveUntil(deadline)
		if !m.Exit || p.translateExit(&m) {
			p.player.log.Timing(&p.life, false)
			return m.Body, ok
		}
	}
}

// translateExit makes the body of m what an exit means to p. It reports false for what is left of a call's monitor.
func (p *process) translateExit(m *sim.Message[driver.Message]) bool {
	from := p.player.of(m.From)
	m.Body.From, m.Body.Reason = from.handle(), m.Reason
	switch {
	case from.parent == p:
		m.Body.Kind = driver.Exit
	case from == p.parent && p.linked:
		m.Body.Kind, p.linked = driver.Signal, false
	case slices.Contains(p.needed, from):
		m.Body.Kind, m.Body.Body = driver.Request, from
	default:
		return false
	}
	return true
}

func (s *self) AtExit(f func()) { s.atExit = append(s.atExit, f) }

func (s *self) Now() time.Duration {
	(*process)(s).countUse()
	return s.thread.Now()
}

// Random has few values, so that an explorer can try them all.
func (s *self) Random() float64 {
	values := [...]float64{0, 0.25, 0.5, 0.999}
	return values[s.thread.IntN(len(values))]
}

// Context is never cancelled, as no script heeds it.
func (s *self) Context() context.Context      { return (*processContext)(s) }
func (s *self) StartContext() context.Context { return (*processContext)(s) }
func (s *self) GraceContext() context.Context { return (*processContext)(s) }

// processContext is a context that holds its process, and nothing else.
type processContext process

func (*processContext) Deadline() (time.Time, bool) { return time.Time{}, false }
func (*processContext) Done() <-chan struct{}       { return nil }
func (*processContext) Err() error                  { return nil }

func (c *processContext) Value(key any) any {
	if key == (driver.SelfKey{}) {
		return (*self)(c)
	}
	return nil
}
