package fidelity_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/fidelity"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
	"github.com/supsim/supsim/scenarios/impl/inproc/suturelib"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

func listing(plan faults.Plan, trace *model.Trace) string {
	var out strings.Builder
	out.Write(scenarios.Marshal(scenarios.Scenario{Plan: plan}))
	for i, line := range trace.Describe() {
		fmt.Fprintf(&out, "%3d %12v %s\n", i, trace.Events[i].At, line)
	}
	return out.String()
}

// wantNoAlarm checks every one of so many generated runs, and each again with some of its quiet points left out.
func wantNoAlarm(t *testing.T, i impl.Implementation, runs int) {
	t.Helper()
	var players sync.WaitGroup
	defer players.Wait()
	n := max(i.Info().Players, 1)
	for first := range n {
		players.Go(func() {
			player, generator := i.NewPlayer(), faults.NewGenerator(i.Info().Dialect)
			defer player.Close()
			for seed := uint64(first); seed < uint64(runs) && !t.Failed(); seed += uint64(n) {
				random := rand.New(rand.NewPCG(seed, 1))
				plan := generator.Plan(random)
				trace, err := player.Play(t.Context(), plan, sim.NewMixed(seed))
				if err != nil {
					t.Errorf("seed %d: %v", seed, err)
					return
				}
				for _, trace := range []*model.Trace{trace, withFewerQuiets(trace, random)} {
					if err := fidelity.Check(plan, trace); err != nil {
						t.Errorf("%s, seed %d: %v\n%.8000s", i.Info().Name, seed, err, listing(plan, trace))
						return
					}
				}
			}
		})
	}
}

// withFewerQuiets is the trace as a busy real clock could have left it.
func withFewerQuiets(trace *model.Trace, random *rand.Rand) *model.Trace {
	fewer := &model.Trace{Dialect: trace.Dialect}
	fewer.Dialect.Slack = max(fewer.Dialect.Slack, 1)
	for _, e := range trace.Events {
		if e.Kind != model.Quiet || random.IntN(4) > 0 {
			fewer.Events = append(fewer.Events, e)
		}
	}
	return fewer
}

func checkVirtualClocks(t *testing.T, runs int) {
	for n, variant := range simulated.Variants() {
		i, _ := simulated.New(variant.Name)
		if n == 0 {
			wantNoAlarm(t, i, 20*runs)
		} else {
			wantNoAlarm(t, i, runs)
		}
	}
	wantNoAlarm(t, inproc.InSynctest(t, suplib.New()), runs)
	wantNoAlarm(t, inproc.InSynctest(t, suturelib.New()), runs)
}

func TestNoFalseAlarm(t *testing.T) { checkVirtualClocks(t, 300) }

func TestLongNoFalseAlarm(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1 to run it")
	}
	t.Run("virtual", func(t *testing.T) { checkVirtualClocks(t, 3000) })
	t.Run("sup:goroutines", func(t *testing.T) { wantNoAlarm(t, inproc.OnRealClock(suplib.New()), 400) })
	t.Run("suture", func(t *testing.T) { wantNoAlarm(t, inproc.OnRealClock(suturelib.New()), 400) })
	for program, start := range map[string]func() (impl.Implementation, error){
		"erl":    func() (impl.Implementation, error) { return adapter.Erlang(t.Context(), "") },
		"elixir": func() (impl.Implementation, error) { return adapter.Open(t.Context(), "elixir") },
		"node": func() (impl.Implementation, error) {
			return adapter.Exec(t.Context(), "node ../../../impl/adapter/node/adapter.js")
		},
	} {
		t.Run(program, func(t *testing.T) {
			if _, err := exec.LookPath(program); err != nil {
				t.Skip("this test needs " + program)
			}
			i, err := start()
			if err != nil {
				t.Fatal(err)
			}
			defer i.Close()
			wantNoAlarm(t, i, 400)
		})
	}
}
