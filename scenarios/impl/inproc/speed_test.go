package inproc_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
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

// TestSpeed only reports, in the format of benchmarks: synctest needs a *testing.T.
// Scenarios are played one at a time, and neither generating nor judging them is timed.
func TestSpeed(t *testing.T) {
	if !*speed {
		t.Skip("give -speed")
	}
	simulator, _ := simulated.New("sup")
	onSim := simulator.NewPlayer()
	defer onSim.Close()

	plans := drawPlans(simulator, 2000)
	compare(t, "synctest", plans, 5, onSim, inproc.InSynctest(t, suplib.New()).NewPlayer())
	compare(t, "mock", plans[:100], 1, onSim, inproc.MockPlayer(suplib.New()))

	erlang, err := adapter.Erlang(t.Context(), "")
	if err != nil {
		t.Skipf("no row for OTP: %v", err)
	}
	defer erlang.Close()
	onOTP := erlang.NewPlayer()
	defer onOTP.Close()
	compare(t, "otp", drawPlans(erlang, 30), 1, onSim, onOTP)
}

func drawPlans(of impl.Implementation, n int) []faults.Plan {
	generator, random := faults.NewGenerator(of.Info().Dialect), rand.New(rand.NewPCG(1, 1))
	plans := make([]faults.Plan, n)
	for i := range plans {
		plans[i] = generator.Plan(random).Clone()
	}
	return plans
}

// compare prints the best of several passes over the plans, for the simulator and for another runtime.
func compare(t *testing.T, name string, plans []faults.Plan, passes int, onSim, other impl.Player) {
	best := func(player impl.Player, passes int) (least time.Duration, events int) {
		for pass := range passes {
			runtime.GC()
			schedule, began := sim.NewMixed(0), time.Now()
			events = 0
			for i, plan := range plans {
				schedule.Seed(uint64(i))
				trace, err := player.Play(t.Context(), plan, schedule)
				if err != nil {
					t.Fatal(err)
				}
				events += len(trace.Events)
			}
			if took := time.Since(began); pass == 0 || took < least {
				least = took
			}
		}
		return least, events
	}
	report := func(side string, took time.Duration, events int) {
		fmt.Printf("BenchmarkPlay/%s/%s\t%d\t%d ns/op\t%d ns/event\n", name, side, len(plans),
			took.Nanoseconds()/int64(len(plans)), took.Nanoseconds()/int64(events))
	}
	took, events := best(onSim, 5)
	report("sim", took, events)
	took, events = best(other, passes)
	report("baseline", took, events)
}
