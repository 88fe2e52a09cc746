package sim_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/supsim/supsim/sim"
)

// Every Sim is closed by its test, so a coroutine that is left over is a leak.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type process = sim.Process[int]

func newSim(tb testing.TB) *sim.Sim[int] {
	s := new(sim.Sim[int])
	tb.Cleanup(s.Close)
	return s
}

func mustRun(tb testing.TB, s *sim.Sim[int], choices sim.Source, main func(*process) error) {
	if err := s.Run(choices, main); err != nil {
		tb.Helper()
		tb.Fatal(err)
	}
}

// wantOutcomes checks the set of all that main can say, under every schedule.
func wantOutcomes(t *testing.T, main func(p *process, say func(any)), want ...string) {
	t.Helper()
	s := newSim(t)
	for _, bruteForce := range []bool{true, false} {
		seen := map[string]bool{}
		for e := (&sim.Explorer{BruteForce: bruteForce}); e.Next(); {
			var said []string
			mustRun(t, s, e, func(p *process) error {
				main(p, func(v any) { said = append(said, fmt.Sprint(v)) })
				return nil
			})
			seen[strings.Join(said, " ")] = true
		}
		if got := slices.Sorted(maps.Keys(seen)); !slices.Equal(got, want) {
			t.Errorf("brute force %t: got %q, want %q", bruteForce, got, want)
		}
	}
}

func sender(to *process, after time.Duration, bodies ...int) func(*process) error {
	return func(p *process) error {
		if after > 0 {
			p.Sleep(after)
		}
		for _, body := range bodies {
			p.Send(to, body)
		}
		return nil
	}
}

func blocked(p *process) error {
	p.Sleep(sim.Never)
	return nil
}

var errBoom = errors.New("boom")

func TestSendersOfOneInstantInterleaveAndEachKeepsItsOrder(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		p.Spawn(sender(p, 0, 1, 2))
		p.Settle(0)
		p.Spawn(sender(p, 0, 9))
		p.Sleep(time.Second)
		for range 3 {
			say(p.Receive().Body)
		}
	}, "1 2 9", "1 9 2", "9 1 2")
}

func TestAnEarlierInstantComesFirst(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		p.Spawn(sender(p, 2, 2))
		p.Spawn(sender(p, 1, 1))
		p.Sleep(3)
		say(p.Receive().Body)
		say(p.Receive().Body)
	}, "1 2")
}

func TestTimeoutAgainstMessage(t *testing.T) {
	for sentAt, want := range map[time.Duration][]string{4: {"true 4ns"}, 5: {"false 5ns", "true 5ns"}, 6: {"false 5ns"}} {
		wantOutcomes(t, func(p *process, say func(any)) {
			p.Spawn(sender(p, sentAt, 1))
			_, ok := p.ReceiveUntil(5)
			say(ok)
			say(p.Now())
		}, want...)
	}
}

func TestAWaitingMessageBeatsADeadlineThatHasCome(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		p.Send(p, 1)
		p.Sleep(1)
		_, ok := p.ReceiveUntil(p.Now())
		say(ok)
	}, "true")
}

func TestACrowdedMailboxLosesNothingAndKeepsOrder(t *testing.T) {
	const senders, instants, each = 40, 3, 3
	s := newSim(t)
	for seed := range uint64(20) {
		next, lastInstant := map[*process]int{}, 0
		mustRun(t, s, sim.NewMixed(seed), func(p *process) error {
			for range senders {
				p.Spawn(func(q *process) error {
					for i := range instants * each {
						q.Send(p, i)
						if i%each == each-1 {
							q.Sleep(1)
						}
					}
					return nil
				})
			}
			for range senders * instants * each {
				m := p.Receive()
				if m.Body != next[m.From] || m.Body/each < lastInstant {
					t.Fatalf("seed %d: got %d, want %d, after one of instant %d", seed, m.Body, next[m.From], lastInstant)
				}
				next[m.From], lastInstant = m.Body+1, m.Body/each
				if p.IntN(100) == 0 {
					p.Sleep(1)
				}
			}
			return nil
		})
	}
}

func TestTimersFireInOrderAmidCancellations(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var woken []time.Duration
	mustRun(t, newSim(t), random, func(p *process) error {
		var all []*process
		for range 600 {
			due := time.Duration(2 + random.IntN(1000))
			all = append(all, p.Spawn(func(q *process) error {
				if q.Sleep(due); q.Now() != due {
					t.Errorf("woke at %v, want %v", q.Now(), due)
				}
				woken = append(woken, due)
				return nil
			}))
		}
		p.Sleep(1)
		for _, q := range all[:200] {
			p.Kill(q, errBoom)
		}
		return nil
	})
	if len(woken) != 400 || !slices.IsSorted(woken) {
		t.Errorf("%d woke, want 400 in order: %v", len(woken), woken)
	}
}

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
			p := q.Receive()
			say(p.Reason)
			return nil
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

func TestSettleWaitsForAllOthersAndTellsTheNextTimer(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		p.Spawn(func(q *process) error {
			q.Sleep(3)
			q.Sleep(0)
			say("busy")
			q.Sleep(4)
			return nil
		})
		say(p.Settle(3))
		say(p.Settle(7) == sim.Never)
	}, "busy 7ns true")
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
		if !errors.As(err, &p) || p.Value != "ouch" || !strings.Contains(err.Error(), "sim_test.go") {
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

func TestTimeDoesNotOverflow(t *testing.T) {
	s := newSim(t)
	mustRun(t, s, nil, func(p *process) error {
		p.Sleep(sim.Never - 5)
		p.Sleep(time.Hour)
		return nil
	})
	if s.Now() != sim.Never-1 {
		t.Errorf("the clock shows %d", s.Now())
	}
}

func TestIdleTimeIsFree(t *testing.T) {
	s := newSim(t)
	steps := func(d time.Duration) int {
		mustRun(t, s, nil, func(p *process) error { p.Sleep(d); return nil })
		return s.Steps()
	}
	if second, hour := steps(time.Second), steps(time.Hour); hour != second || s.Now() != time.Hour {
		t.Errorf("a second took %d steps, and an hour %d, to %v", second, hour, s.Now())
	}
}

func TestAReusedSimAllocatesNothing(t *testing.T) {
	s, choices := newSim(t), sim.NewMixed(1)
	echo := func(p *process) error {
		m := p.Receive()
		p.Sleep(1)
		p.Send(m.From, m.Body)
		return blocked(p)
	}
	main := func(p *process) error {
		for i := range 100 {
			child := p.SpawnLink(echo)
			p.Send(child, i)
			p.ReceiveUntil(p.After(time.Second))
			p.Kill(child, errBoom)
			p.Receive()
		}
		return nil
	}
	if n := testing.AllocsPerRun(10, func() { mustRun(t, s, choices, main) }); n != 0 {
		t.Errorf("%v allocations a run", n)
	}
}
