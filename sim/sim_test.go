package sim_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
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
			if m := p.Receive(); !m.Exit {
				return errBoom
			}
		}
		return nil
	}
	if n := testing.AllocsPerRun(10, func() { mustRun(t, s, choices, main) }); n != 0 {
		t.Errorf("%v allocations a run", n)
	}
}
