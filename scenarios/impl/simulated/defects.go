package simulated

import (
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// defect is one fault, put into sup from outside: it is given other specs than the plan's, or a runtime that lies.
type defect struct {
	name, summary string

	alterSpec  func(*sup.Spec)
	alterChild func(sup.Child) sup.Child
	wrap       func(driver.Self) driver.Self // of each supervisor
}

var defects = []defect{
	{
		name: "broken:rest-for-all", summary: "rest_for_one also restarts the children before the one that ended",
		alterSpec: func(s *sup.Spec) {
			if s.Strategy == sup.RestForOne {
				s.Strategy = sup.OneForAll
			}
		},
	},
	{
		name: "broken:one-restart-too-many", summary: "allows one restart more than the intensity",
		alterSpec: func(s *sup.Spec) { s.Intensity = sup.Restarts(s.Intensity.Max() + 1) },
	},
	{
		name: "broken:endless-window", summary: "counts a restart toward the intensity forever",
		alterSpec: func(s *sup.Spec) {
			if s.Period >= 0 {
				s.Period = math.MaxInt64
			}
		},
	},
	{
		name: "broken:short-window", summary: "forgets a restart that is exactly one period old",
		alterSpec: func(s *sup.Spec) {
			if period := s.WithDefaults().Period; period > 1 {
				s.Period = period - 1
			}
		},
	},
	{
		name: "broken:eager-transient", summary: "restarts a transient child after a clean exit too",
		alterChild: func(c sup.Child) sup.Child {
			if c.Restart == sup.Transient && !c.Significant {
				c.Restart = sup.Permanent
			}
			return c
		},
	},
	{
		name: "broken:no-grace", summary: "kills a stopping child after half of its shutdown time",
		wrap: func(s driver.Self) driver.Self { return &impatient{Self: s} },
	},
	{
		name: "broken:no-retry", summary: "never retries a restart that has failed",
		wrap: func(s driver.Self) driver.Self { return forgetful{s} },
	},
	{
		name: "broken:no-link", summary: "leaves its children running when it is killed",
		wrap: func(s driver.Self) driver.Self { return unlinked{s} },
	},
	{
		name: "broken:lost-exit", summary: "misses a child's exit that comes while another child starts (a race)",
		wrap: func(s driver.Self) driver.Self { return &distracted{Self: s, misses: driver.Exit} },
	},
	{
		name: "broken:lost-call", summary: "drops a call that comes while a child starts (a race)",
		wrap: func(s driver.Self) driver.Self { return &distracted{Self: s, misses: driver.Request} },
	},
	{
		name: "broken:late-link", summary: "misses the exit of a child that ends before its start is acknowledged (a race)",
		wrap: func(s driver.Self) driver.Self { return &lateLinking{deaf{Self: s}} },
	},
	{
		name: "broken:kill-the-dead", summary: "waits forever after killing a child that has just ended by itself (a race)",
		wrap: func(s driver.Self) driver.Self { return &overkilling{deaf{Self: s}} },
	},
}

// impatient halves the wait that follows a stop signal.
type impatient struct {
	driver.Self
	signalled []driver.Process
}

func (s *impatient) Send(to driver.Process, m driver.Message) {
	if m.Kind == driver.Signal {
		s.signalled = append(s.signalled, to)
	}
	s.Self.Send(to, m)
}

func (s *impatient) Receive(deadline time.Duration) (driver.Message, bool) {
	s.signalled = slices.DeleteFunc(s.signalled, func(p driver.Process) bool { return !p.Alive() })
	if deadline != driver.Never && len(s.signalled) > 0 {
		deadline -= (deadline - s.Now()) / 2
	}
	return s.Self.Receive(deadline)
}

// forgetful drops what a supervisor sends to itself.
type forgetful struct{ driver.Self }

func (s forgetful) Send(to driver.Process, m driver.Message) {
	if to != s.Process() {
		s.Self.Send(to, m)
	}
}

type unlinked struct{ driver.Self }

func (s unlinked) Spawn(start driver.Start) driver.Process {
	start.Link = false
	return s.Self.Spawn(start)
}

// distracted misses one kind of message from others while it waits for a start.
type distracted struct {
	driver.Self
	misses   driver.Kind
	starting driver.Process
}

func (s *distracted) Spawn(start driver.Start) driver.Process {
	s.starting = s.Self.Spawn(start)
	return s.starting
}

func (s *distracted) Receive(deadline time.Duration) (driver.Message, bool) {
	for {
		m, ok := s.Self.Receive(deadline)
		if m.From == s.starting && m.Kind != driver.Request {
			s.starting = nil
		}
		if s.starting == nil || m.Kind != s.misses || m.From == s.Process() {
			return m, ok
		}
	}
}

// deaf misses the exit of one process.
type deaf struct {
	driver.Self
	to driver.Process
}

func (s *deaf) Receive(deadline time.Duration) (driver.Message, bool) {
	for {
		if m, ok := s.Self.Receive(deadline); m.Kind != driver.Exit || m.From != s.to {
			return m, ok
		}
	}
}

type lateLinking struct{ deaf }

func (s *lateLinking) Receive(deadline time.Duration) (driver.Message, bool) {
	m, ok := s.deaf.Receive(deadline)
	if m.Kind == driver.Ack && !m.From.Alive() {
		s.to = m.From
	}
	return m, ok
}

type overkilling struct{ deaf }

func (s *overkilling) Kill(victim driver.Process, reason error) {
	if !victim.Alive() {
		s.to = victim
	}
	s.Self.Kill(victim, reason)
}
