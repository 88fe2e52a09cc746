package sim_test

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/supsim/supsim/sim"
)

func TestAnExitComesAfterTheMessagesAndEvenToALateMonitor(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		child := p.Spawn(func(q *process) error {
			q.Send(p, 7)
			return errBoom
		})
		p.Yield()
		p.Monitor(child)
		say(p.Receive().Body)
		m := p.Receive()
		say(m.Exit && m.From == child)
		say(m.Reason)
	}, "7 true boom")
}

func TestALinkWorksBothWays(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		listener := func(q *process) error {
			reason := q.Receive().Reason
			say(reason)
			return reason
		}
		p.Spawn(func(q *process) error {
			q.SpawnLink(listener)
			q.Link(q.Spawn(listener))
			return errBoom
		})
	}, "boom boom")
}

func TestKillUnwindsTheVictimWhichCanNoLongerAct(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		victim := p.SpawnLink(func(q *process) error {
			defer q.Send(p, 1)
			defer func() { say(q.Alive(q)) }()
			return blocked(q)
		})
		p.Settle(0)
		p.Kill(victim, errBoom)
		p.Kill(victim, errors.New("again"))
		say(p.Receive().Reason)
		_, more := p.ReceiveUntil(1)
		say(more)
	}, "false boom false")
}

func TestAProcessCanKillItsSpawnerOrItself(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		p.Spawn(func(q *process) error {
			q.Kill(p, errBoom)
			say("killed")
			q.Kill(q, errBoom)
			say("survived")
			return nil
		})
		p.Receive()
		say("survived")
	}, "killed")
}

func TestAPanicIsAnExitReasonOrElseEndsTheRun(t *testing.T) {
	s, panicking := newSim(t), func(*process) error { panic("ouch") }
	var heard error
	mustRun(t, s, nil, func(p *process) error {
		p.SpawnLink(panicking)
		heard = p.Receive().Reason
		return nil
	})
	unheard := s.Run(nil, func(p *process) error {
		p.Spawn(panicking)
		return blocked(p)
	})
	for _, err := range []error{heard, unheard} {
		var p *sim.Panic
		if !errors.As(err, &p) || p.Value != "ouch" || !strings.Contains(err.Error(), "exit_test.go") {
			t.Errorf("got %v, want the panic with its stack", err)
		}
	}
}

func TestMisuseIsAnErrorThatSaysWhatIsWrong(t *testing.T) {
	s := newSim(t)
	for want, main := range map[string]func(*process) error{
		"method of another": func(p *process) error { p.Spawn(blocked).Sleep(1); return nil },
		"during a run":      func(*process) error { return s.Run(nil, blocked) },
	} {
		if err := s.Run(nil, main); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEveryEndOfARunUnwindsEveryProcess(t *testing.T) {
	s := newSim(t)
	s.MaxSteps = 100
	for _, c := range []struct {
		want error
		last func(*process)
	}{
		{sim.ErrDeadlock, func(p *process) { p.Receive() }},
		{nil, (*process).Halt},
		{sim.ErrMaxSteps, func(p *process) {
			for {
				p.Yield()
			}
		}},
	} {
		unwound := 0
		err := s.Run(sim.NewRandom(1), func(p *process) error {
			defer func() { unwound++ }()
			for range 3 {
				p.Spawn(func(q *process) error {
					defer func() { unwound++ }()
					return blocked(q)
				})
			}
			p.Settle(0)
			c.last(p)
			return nil
		})
		if !errors.Is(err, c.want) || unwound != 4 {
			t.Errorf("got %v with %d unwound, want %v with 4", err, unwound, c.want)
		}
	}
}

func TestGoexitReachesTheCallerOfRun(t *testing.T) {
	done, unwound, returned := make(chan struct{}), false, false
	go func() {
		defer close(done)
		var s sim.Sim[int]
		_ = s.Run(nil, func(p *process) error {
			defer func() { unwound = true }()
			p.Spawn(func(*process) error { runtime.Goexit(); return nil })
			return blocked(p)
		})
		returned = true
	}()
	if <-done; !unwound || returned {
		t.Errorf("unwound %t, returned %t; want true, false", unwound, returned)
	}
}

func TestRunReturnsTheErrorOfMain(t *testing.T) {
	s := newSim(t)
	if err := s.Run(nil, func(*process) error { return errBoom }); !errors.Is(err, errBoom) {
		t.Errorf("a return: got %v", err)
	}
	err := s.Run(nil, func(p *process) error { p.Spawn(blocked); return errBoom })
	if !errors.Is(err, errBoom) || !errors.Is(err, sim.ErrDeadlock) {
		t.Errorf("a return that leaves a process waiting: got %v", err)
	}
	err = s.Run(nil, func(p *process) error {
		p.SpawnLink(func(q *process) error { q.Receive(); return nil })
		panic("monitored")
	})
	if panicked := new(*sim.Panic); !errors.As(err, panicked) {
		t.Errorf("a panic: got %v", err)
	}
	mustRun(t, s, nil, func(p *process) error { p.Spawn(func(*process) error { return errBoom }); return nil })
}
