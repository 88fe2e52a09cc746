package adapter

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/scenarios/internal/property"
)

func TestATreeThatPassesSurvivesOnOTP(t *testing.T) {
	t.Parallel()
	compareWithOTP(t, 1, 60)
}

func TestLongATreeThatPassesSurvivesOnOTP(t *testing.T) {
	long(t)
	seed, _ := strconv.ParseUint(os.Getenv("SUPSIM_SEED"), 10, 64)
	compareWithOTP(t, seed, 10_000)
}

// compareWithOTP holds the verdicts of a search without Erlang against OTP's own supervisor.
func compareWithOTP(t *testing.T, seed uint64, trees int) {
	need(t, "erl")
	sup, _ := simulated.New("sup")
	searcher := &harness.Harness{Impl: sup, Workers: 1}
	otp := &harness.Harness{Impl: opened(t)(Open(t.Context(), "sim:erlang")), Workers: 1}
	// OTP's clock begins at one of four phases, so a failure that needs one of them takes a few schedules.
	givesUp := func(plan faults.Plan, schedules int) bool {
		for i := range schedules {
			run, err := otp.Play(t.Context(), scenarios.Scenario{Plan: plan}, uint64(i)+seed)
			if err != nil {
				t.Fatal(err)
			}
			if root, _ := run.Fate(); root != "ran" {
				return true
			}
		}
		return false
	}
	passes, unconfirmed := 0, 0
	for i := range trees {
		r := rand.New(rand.NewPCG(seed, uint64(i)))
		s, fault := nearTheEdge(r)
		result, err := searcher.SearchTree(t.Context(), s, harness.Search{Seed: r.Uint64(), Runs: 300})
		switch {
		case err != nil || result.Open() != "":
			t.Fatalf("no verdict: %v %+v\n%s", err, result, scenarios.Marshal(s))
		case len(result.Failures) == 0:
			passes++
			for range 8 {
				if plan := ownPlan(r, s.Tree, fault); givesUp(plan, 1) {
					t.Errorf("this passes:\n%s\nbut OTP gives up in:\n%s", scenarios.Marshal(s), scenarios.Marshal(scenarios.Scenario{Plan: plan}))
					break
				}
			}
		case !givesUp(result.Failures[0].Scenario.Plan, 200):
			unconfirmed++
			t.Logf("OTP did not show this failure:\n%s", result.Failures[0].Report())
		}
	}
	t.Logf("of %d trees, %d pass; of the others, OTP did not show %d", trees, passes, unconfirmed)
	if passes < trees/5 || passes > trees*4/5 || unconfirmed > trees/50 {
		t.Error("too few trees pass or fail, or too many failures are not OTP's")
	}
}

// nearTheEdge draws a tree and a fault whose restarts take about as long as some supervisor's window.
func nearTheEdge(r *rand.Rand) (scenarios.Scenario, property.Fault) {
	pick := func(ms ...time.Duration) time.Duration { return ms[r.IntN(len(ms))] * time.Millisecond }
	var line []*faults.Node
	path := "root"
	for depth := range 1 + r.IntN(3) {
		n := faults.Supervisor([]string{"root", "s", "t"}[depth])
		n.Strategy, n.Intensity, n.Period = model.Strategy(r.IntN(3)), 1+r.IntN(3), time.Duration(1+r.IntN(5))*time.Second
		if depth > 0 {
			parent := line[depth-1]
			parent.Children, path = slices.Insert(parent.Children, r.IntN(len(parent.Children)+1), n), path+"/"+n.ID
		}
		for i := range r.IntN(3) {
			w := faults.Worker(fmt.Sprint("w", i))
			if r.IntN(3) == 0 {
				w.OnStart, w.OnShutdown = []faults.Start{{After: pick(0, 10, 300, 1000)}}, []faults.Stop{{After: pick(0, 20, 700)}}
			}
			if r.IntN(6) == 0 {
				w.Name = n.ID + w.ID
			}
			n.Children = append(n.Children, w)
		}
		line = append(line, n)
	}
	parent, edge, db := line[len(line)-1], line[r.IntN(len(line))], faults.Worker("db")
	parent.Children = slices.Insert(parent.Children, r.IntN(len(parent.Children)+1), db)
	for _, n := range line {
		if n != edge && r.IntN(2) == 0 {
			n.Period *= 20 // so that this level is seldom the one that saves the root
		}
	}
	takes := ((edge.Period + pick(-100, 0, 1, 400, 900, 999, 1000, 1001, 1300, 3000)) / time.Duration(edge.Intensity)).Truncate(time.Millisecond)
	db.OnStart = []faults.Start{{After: takes}}

	fault := property.Fault{Path: path + "/db", Outage: time.Duration(1+r.IntN(40)) * time.Second}
	switch r.IntN(5) {
	case 0, 1:
		fault = property.Fault{Path: fault.Path, Crashes: 1 + r.IntN(12)}
	case 2:
		if len(line) > 1 {
			fault = property.Fault{Path: path, Crashes: 1 + r.IntN(4)}
		}
	}
	return scenarios.Scenario{
		Plan:       faults.Plan{Tree: line[0], Defaults: "otp"},
		Properties: []scenarios.Property{scenarios.Property{Survives: "root"}.Under(fault)},
	}, fault
}

// ownPlan plays a fault without the search's help. Half of the plans begin on a quarter of a second,
// which is then a whole one in some run of OTP.
func ownPlan(r *rand.Rand, tree *faults.Node, fault property.Fault) faults.Plan {
	var boot func(*faults.Node) time.Duration
	boot = func(n *faults.Node) time.Duration {
		total := n.StartAt(0).After
		for _, child := range n.Children {
			total += boot(child)
		}
		return total
	}
	wait := func(d time.Duration, race bool) faults.Step {
		return faults.Step{Do: faults.DoWait, For: d, Race: race}
	}
	steps := []faults.Step{wait(time.Second-boot(tree)%time.Second+time.Duration(r.IntN(2)*r.IntN(1000))*time.Millisecond, false)}
	if fault.Outage > 0 {
		steps = append(steps, faults.Step{Do: faults.DoOutage, Path: fault.Path, For: fault.Outage})
	}
	race := r.IntN(3) == 0
	for range max(fault.Crashes, 1) {
		steps = append(steps, faults.Step{Do: faults.DoKill, Path: fault.Path, Race: race})
		if race {
			steps = append(steps, wait(time.Duration(r.IntN(3000))*time.Millisecond, true))
		}
	}
	return faults.Plan{Tree: tree, Steps: append(steps, wait(0, false))}
}
