package model_test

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

// backlog has many of n children crash, so that their delays wait behind slow restarts. Calls and faults come meanwhile.
func backlog(r *rand.Rand, n int) faults.Plan {
	some := func() time.Duration { return time.Duration(1+r.IntN(5)) * 100 * time.Millisecond }
	sup, path := faults.Supervisor("s"), "s"
	sup.Strategy, sup.Period = []model.Strategy{model.OneForOne, model.Pool}[r.IntN(2)], 10*some()
	sup.Intensity = []int{1_000_000, 1_000_000, 1 + r.IntN(5), 1 + r.IntN(n)}[r.IntN(4)]
	plan := faults.Plan{Tree: sup, MaxStarts: n * (2 + r.IntN(20))}
	if r.IntN(2) == 0 {
		plan.Tree, path = faults.Supervisor("root", sup), "root/s"
	}
	jitter, undelayed := r.IntN(2), r.IntN(3)
	for i := range n {
		child := faults.Worker("p" + strconv.Itoa(i))
		if least := some(); r.IntN(4) >= undelayed || sup.Strategy == model.Pool {
			child.Backoff = model.Backoff{Min: least, Max: 4 * least, Factor: 2, Jitter: float64(jitter*r.IntN(3)) / 2}
		}
		child.OnStart = []faults.Start{{}}
		for range r.IntN(3) {
			child.OnStart = append(child.OnStart, faults.Start{After: some() * time.Duration(r.IntN(2)), Result: faults.StartError})
		}
		child.OnStart = append(child.OnStart, faults.Start{After: some() * time.Duration(r.IntN(2))})
		if sup.Children = append(sup.Children, child); sup.Strategy == model.Pool {
			sup.Children = sup.Children[:1]
			plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoStartChild, Path: path, ID: child.ID})
		}
	}
	waitOneIn, callOneIn := 2<<r.IntN(8), 8<<r.IntN(6)
	for range n + r.IntN(n) {
		id := "p" + strconv.Itoa(r.IntN(n))
		step := faults.Step{Do: faults.DoExit, Path: path + "/" + id, Reason: "boom"}
		switch {
		case r.IntN(waitOneIn) == 0:
			step = faults.Step{Do: faults.DoWait, For: some() / time.Duration(1+9*r.IntN(2))}
		case r.IntN(callOneIn) > 0:
		case r.IntN(2) == 0:
			step = faults.Step{Do: []faults.Action{faults.DoWhichChildren, faults.DoCountChildren}[r.IntN(2)], Path: path}
		default:
			step = faults.Step{Do: []faults.Action{faults.DoTerminateChild, faults.DoRestartChild}[r.IntN(2)], Path: path, ID: id}
		}
		step.Race = true
		plan.Steps = append(plan.Steps, step)
	}
	plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoWait, For: some() * time.Duration(r.IntN(n/2)), Race: r.IntN(2) == 0})
	if r.IntN(4) == 0 {
		plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoKill, Path: path})
	}
	return plan
}

// No event shows when a delay began or ran out. Half of the supervisors have a parent, which is free to guess wrong
// about its signal at first.
func TestDelaysThatWaitBehindSlowRestartsGetAVerdict(t *testing.T) {
	player := newPlayer(t)
	var checker model.Checker
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 7))
		trace, err := player.Play(t.Context(), backlog(r, 20+r.IntN(60)), sim.NewMixed(seed))
		if err != nil {
			t.Fatal(err)
		}
		if v := checker.Check(trace); v.Outcome != model.Conforms {
			t.Fatalf("seed %d: %+v\n%s", seed, v, timedLines(trace))
		}
	}
}

// A relaxed search lets delays have any length, and ignores the intensity. Neither may reach a verdict.
func TestTheSolverChangesNoVerdict(t *testing.T) {
	player, r := newPlayer(t), rand.New(rand.NewPCG(8, 8))
	var quick, exhaustive model.Checker
	exhaustive.Exhaustively()
	outcomes := map[bool]int{}
	for run := range *scrambles / 6 {
		good, err := player.Play(t.Context(), backlog(r, 5+r.IntN(4)), sim.NewMixed(run))
		if err != nil {
			t.Fatal(err)
		}
		trace := &model.Trace{Dialect: good.Dialect, Events: slices.Clone(good.Events)}
		for i := range trace.Events {
			if e := &trace.Events[i]; e.Config != nil {
				e.Config = misstate(r, *e.Config)
			}
		}
		accepted := exhaustive.Accepts(trace)
		if outcomes[accepted]++; quick.Accepts(trace) != accepted {
			t.Fatalf("run %d:\nquick      %+v\nexhaustive %+v\n%s", run, quick.Check(trace), exhaustive.Check(trace), timedLines(trace))
		}
	}
	if outcomes[true] < 200 || outcomes[false] < 200 {
		t.Errorf("too few of some outcome: %v", outcomes)
	}
}

// misstate changes the intensity, or one child's delay.
func misstate(r *rand.Rand, config model.Config) *model.Config {
	i := r.IntN(len(config.Children))
	child := *config.Children[i]
	if delay := &child.Backoff; delay.Min == 0 || r.IntN(3) == 0 {
		config.Intensity = 1 + r.IntN(8)
	} else {
		delay.Min = delay.Min * time.Duration(2+r.IntN(5)) / 4
	}
	config.Children = slices.Clone(config.Children)
	config.Children[i] = &child
	return &config
}

func TestTenThousandDelaysAtOnceGetAVerdict(t *testing.T) {
	plan := faults.Plan{Tree: faults.Supervisor("root"), MaxStarts: 100_000}
	for i := range 10_000 {
		child := faults.Worker("p" + strconv.Itoa(i))
		child.Backoff = model.Backoff{Min: time.Second, Max: time.Second, Factor: 1, Jitter: 0.5}
		plan.Tree.Children = append(plan.Tree.Children, child)
		plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoExit, Path: "root/" + child.ID, Reason: "boom", Race: i < 9999})
	}
	trace, err := newPlayer(t).Play(t.Context(), plan, sim.NewRandom(1))
	if err != nil {
		t.Fatal(err)
	}
	if v := model.Check(trace); v.Outcome != model.Conforms || len(trace.Events) < 80_000 {
		t.Errorf("%+v on %d events", v, len(trace.Events))
	}
}
