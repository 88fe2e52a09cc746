package inproc_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

var speed = flag.Bool("speed", false, "report how fast each runtime plays the same scenarios")

// TestSpeed only reports, in the format of benchmarks: synctest needs a *testing.T. Neither generating nor judging
// is timed. Scenarios are played one at a time, except on OTP, where a run mostly sleeps and many share the VM.
func TestSpeed(t *testing.T) {
	if !*speed {
		t.Skip("give -speed")
	}
	simulator, _ := simulated.New("sup")
	onSim := side{"sim", []impl.Player{simulator.NewPlayer()}, 9}
	defer onSim.players[0].Close()

	plans := drawPlans(simulator, 2000)
	compare(t, "synctest", plans, onSim, side{"baseline", []impl.Player{inproc.InSynctest(t, suplib.New()).NewPlayer()}, 9})

	erlang, err := adapter.Erlang(t.Context(), "")
	if err != nil {
		t.Skipf("no row for OTP: %v", err)
	}
	defer erlang.Close()
	onOTP := side{name: "baseline", passes: 1}
	for range erlang.Info().Players {
		player := erlang.NewPlayer()
		defer player.Close()
		onOTP.players = append(onOTP.players, player)
	}
	compare(t, "otp", drawPlans(erlang, 1000), onSim, onOTP)
}

func drawPlans(of impl.Implementation, n int) []faults.Plan {
	generator, random := faults.NewGenerator(of.Info().Dialect), rand.New(rand.NewPCG(1, 1))
	plans := make([]faults.Plan, n)
	for i := range plans {
		plans[i] = generator.Plan(random).Clone()
	}
	return plans
}

type side struct {
	name    string
	players []impl.Player
	passes  int
}

// compare prints the best pass of each side. They take turns, so that a passing load hits both.
func compare(t *testing.T, row string, plans []faults.Plan, sides ...side) {
	best, events := make([]time.Duration, len(sides)), make([]int64, len(sides))
	for pass := range sides[0].passes {
		for i, s := range sides {
			if pass < s.passes {
				if took, n := s.play(t, plans); pass == 0 || took < best[i] {
					best[i], events[i] = took, n
				}
			}
		}
	}
	for i, s := range sides {
		fmt.Printf("BenchmarkPlay/%s/%s\t%d\t%d ns/op\t%d ns/event\n", row, s.name, len(plans),
			best[i].Nanoseconds()/int64(len(plans)), best[i].Nanoseconds()/max(events[i], 1))
	}
}

func (s side) play(t *testing.T, plans []faults.Plan) (time.Duration, int64) {
	var next, events atomic.Int64
	var playing sync.WaitGroup
	runtime.GC()
	began := time.Now()
	for _, player := range s.players {
		playing.Go(func() {
			schedule := sim.NewMixed(0)
			for i := next.Add(1) - 1; i < int64(len(plans)); i = next.Add(1) - 1 {
				schedule.Seed(uint64(i))
				trace, err := player.Play(t.Context(), plans[i], schedule)
				if err != nil {
					t.Error(err)
					return
				}
				events.Add(int64(len(trace.Events)))
			}
		})
	}
	playing.Wait()
	return time.Since(began), events.Load()
}
