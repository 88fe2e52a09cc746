package simulated_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
)

// wide is a supervisor of n workers, which never gives up.
func wide(strategy model.Strategy, n int) (plan faults.Plan, paths []string) {
	plan.Tree = faults.Supervisor("root")
	plan.Tree.Strategy, plan.Tree.Intensity, plan.Tree.Period = strategy, 1_000_000, time.Minute
	if strategy == model.Pool {
		plan.Tree.Children = []*faults.Node{faults.Worker("template")}
	}
	for i := range n {
		id := "w" + strconv.Itoa(i)
		if paths = append(paths, "root/"+id); strategy == model.Pool {
			plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoStartChild, Path: "root", ID: id})
		} else {
			plan.Tree.Children = append(plan.Tree.Children, faults.Worker(id))
		}
	}
	return plan, paths
}

// crashAtOnce tells all of n workers to crash, at one instant.
func crashAtOnce(strategy model.Strategy, n int) faults.Plan {
	plan, paths := wide(strategy, n)
	for i, path := range paths {
		plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoExit, Path: path, Reason: "boom", Race: i < n-1})
	}
	return plan
}

func TestAThousandCrashesAtOnceGetAVerdict(t *testing.T) {
	for _, strategy := range strategies {
		t.Run(strategy.String(), func(t *testing.T) {
			r, plan := newRig(t, "sup"), crashAtOnce(strategy, 1000)
			for _, choices := range []sim.Source{nil, sim.NewRandom(1), sim.NewPCT(1)} {
				trace := r.conforming(plan, choices)
				t.Logf("%d events, %v", len(trace.Events), ending(trace))
			}
		})
	}
}

func ending(trace *model.Trace) model.Ending { return trace.Events[len(trace.Events)-1].Ending }

func TestLongAnOutageOfAHundredDelayedChildrenGetsAVerdict(t *testing.T) {
	skipUnlessLong(t)
	for _, strategy := range []model.Strategy{model.OneForOne, model.Pool} {
		for _, jitter := range []float64{0, 0.5} {
			plan := crashAtOnce(strategy, 100)
			plan.Tree.Intensity, plan.MaxStarts = 8, 10_000
			for _, child := range plan.Tree.Children {
				child.Backoff = model.Backoff{Min: time.Second, Max: 4 * time.Second, Factor: 2, Jitter: jitter}
				child.OnStart = []faults.Start{{}, {Result: faults.StartError}, {Result: faults.StartError}, {}}
			}
			plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoCountChildren, Path: "root"})
			trace := newRig(t, "sup").conforming(plan, sim.NewRandom(1))
			i := slices.IndexFunc(trace.Events, func(e model.Event) bool { return e.Reply != nil && e.Reply.Counts.Workers > 0 })
			if i < 0 || trace.Events[i].At > 7*time.Second {
				t.Fatalf("%v, jitter %v: the children were not back after three delays", strategy, jitter)
			}
			trace.Events[i].Reply.Counts.Active--
			if v := model.Check(trace); v.Rule != "call-count-children" {
				t.Errorf("%v, jitter %v: a wrong count gives %+v", strategy, jitter, v)
			}
		}
	}
}

// No event shows when a delay began. Here it must have begun before one of many slow restarts, and not after.
func TestDelaysThatWaitBehindSlowRestartsGetAVerdict(t *testing.T) {
	for seed := range uint64(10) {
		plan, r := crashAtOnce(model.OneForOne, 100), rand.New(rand.NewPCG(seed, 0))
		plan.MaxStarts = 10_000
		for _, child := range plan.Tree.Children {
			if r.IntN(2) == 0 {
				delay := time.Duration(1+r.IntN(5)) * time.Second
				child.Backoff = model.Backoff{Min: delay, Max: 4 * delay, Factor: 2}
			}
			slow := time.Duration(r.IntN(3)) * time.Second
			child.OnStart = []faults.Start{{}, {After: slow, Result: faults.StartError}, {After: slow}}
		}
		newRig(t, "sup").conforming(plan, sim.NewRandom(seed))
	}
}
