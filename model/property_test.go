package model_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/model/internal/spec"
	"github.com/supsim/supsim/sim"
)

func randomClaims(r *rand.Rand) model.Dialect {
	return model.Dialect{
		Features: model.AllFeatures & model.Features(r.Uint64()|r.Uint64()),
		Profile:  model.Profile{Limits: model.Limits(r.Uint64() & r.Uint64() & 127), Deviations: spec.AllDeviations & spec.Deviations(r.Uint64()&r.Uint64())},
	}
}

// Whatever sup claims, the plans stay within that, and it passes.
func TestSupPassesUnderAnyClaims(t *testing.T) {
	player, r := newPlayer(t), rand.New(rand.NewPCG(3, 3))
	var checker model.Checker
	for run := range *scrambles {
		dialect := randomClaims(r)
		plan := faults.NewGenerator(dialect).Plan(r)
		if beyond := plan.Exceeds() & dialect.Profile.Limits; beyond != 0 {
			t.Fatalf("run %d goes beyond %v", run, model.Profile{Limits: beyond}.Names())
		}
		trace, err := player.Play(t.Context(), plan, sim.NewMixed(run))
		if err != nil {
			t.Fatal(err)
		}
		if v := checker.Check(&model.Trace{Dialect: dialect, Events: trace.Events}); v.Outcome != model.Conforms {
			t.Fatalf("run %d under %+v: %+v\n%s", run, dialect, v, strings.Join(trace.Describe(), "\n"))
		}
	}
}

// Damage makes traces that pass only by a deviation, or by a promise that is not claimed.
func TestClaimingLessNeverTurnsAPassIntoAFailure(t *testing.T) {
	player, r := newPlayer(t), rand.New(rand.NewPCG(4, 4))
	generator := faults.NewGenerator(model.Dialect{Features: model.AllFeatures})
	var checker model.Checker
	deviating := 0
	for run := range *scrambles {
		good, err := player.Play(t.Context(), generator.Plan(r), sim.NewMixed(run))
		if err != nil {
			t.Fatal(err)
		}
		trace := &model.Trace{Dialect: randomClaims(r), Events: slices.Clone(good.Events)}
		swapStops(r, trace)
		v := checker.Check(trace)
		if v.Outcome != model.Conforms {
			continue
		} else if v.Deviations != 0 {
			deviating++
		}
		less := randomClaims(r)
		trace.Dialect.Features &= less.Features
		trace.Dialect.Profile = trace.Dialect.Profile.With(less.Profile)
		if v := checker.Check(trace); v.Outcome != model.Conforms {
			t.Fatalf("run %d under %+v: %+v\n%s", run, trace.Dialect, v, strings.Join(trace.Describe(), "\n"))
		}
	}
	if deviating < 30 {
		t.Errorf("only %d passing traces took a deviation", deviating)
	}
}

// swapStops lets some stop signals overtake the exit before them.
func swapStops(r *rand.Rand, t *model.Trace) {
	for i := 1; i < len(t.Events); i++ {
		if e, before := &t.Events[i], &t.Events[i-1]; e.Kind == model.Signalled && before.Kind == model.Exited && r.IntN(4) == 0 {
			*e, *before = *before, *e
			e.At, before.At = before.At, e.At
		}
	}
}

// A burst of exits and queries, with replies that are nudged, is where the shortcuts could change a verdict.
func TestShortcutsChangeNoVerdict(t *testing.T) {
	player, r := newPlayer(t), rand.New(rand.NewPCG(5, 5))
	var quick, exhaustive model.Checker
	exhaustive.Exhaustively()
	outcomes := map[bool]int{}
	for run := range *scrambles * 2 {
		good, err := player.Play(t.Context(), burst(r), sim.NewMixed(run))
		if err != nil {
			t.Fatal(err)
		}
		trace := &model.Trace{Dialect: good.Dialect, Events: slices.Clone(good.Events)}
		if r.IntN(4) == 0 {
			trace.Dialect.Slack = 15 * time.Millisecond
		}
		if r.IntN(4) == 0 {
			trace.Dialect.Profile.Deviations = spec.AnyArrivalOrder.Set() | spec.EndsWhenEmpty.Set()
		}
		for i := range trace.Events {
			if e := &trace.Events[i]; e.Reply != nil && r.IntN(4) == 0 {
				e.Reply = nudge(r, *e.Reply)
			}
		}
		accepted := exhaustive.Accepts(trace)
		if outcomes[accepted]++; quick.Accepts(trace) != accepted {
			a, b := quick.Check(trace), exhaustive.Check(trace)
			t.Fatalf("run %d under %+v:\nquick      %+v\nexhaustive %+v\n%s", run, trace.Dialect, a, b, strings.Join(trace.Describe(), "\n"))
		}
	}
	if outcomes[true] < 300 || outcomes[false] < 300 {
		t.Errorf("too few of some outcome: %v", outcomes)
	}
}

func burst(r *rand.Rand) faults.Plan {
	root, ids := faults.Supervisor("root"), []string{"a", "b", "c", "d", "e"}
	root.Strategy, root.Intensity, root.AutoShutdown = model.Strategy(r.IntN(4)), 9, model.AutoShutdown(r.IntN(2)*2)
	plan, delayed := faults.Plan{Tree: root}, r.IntN(2)*3+1
	if r.IntN(3) == 0 {
		root.Intensity = 1 + r.IntN(2)
	}
	for _, id := range ids {
		child := faults.Worker(id)
		child.Restart = model.Restart(min(r.IntN(5), 1+r.IntN(2)))
		child.Significant = root.AutoShutdown != model.Never && child.Restart != model.Permanent && r.IntN(3) > 0
		if r.IntN(6) < delayed {
			child.Backoff = model.Backoff{Min: 30 * time.Millisecond, Max: time.Second, Factor: 2, Jitter: float64(r.IntN(2)) / 2}
		}
		child.OnStart = []faults.Start{{}, {After: time.Duration(r.IntN(2)) * 30 * time.Millisecond}}
		if r.IntN(6) == 0 {
			child.OnStart[1].Result = []faults.StartResult{faults.StartIgnore, faults.StartError}[r.IntN(2)]
			child.OnStart = append(child.OnStart, faults.Start{})
		}
		if root.Children = append(root.Children, child); root.Strategy == model.Pool {
			root.Children, root.MaxChildren = root.Children[:1], len(ids)
			plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoStartChild, Path: "root", ID: id})
		}
	}
	for i := range 9 {
		id := ids[r.IntN(len(ids))]
		step := faults.Step{Do: faults.DoExit, Path: "root/" + id, Reason: []model.Reason{"normal", "normal", "boom"}[r.IntN(3)]}
		switch k := r.IntN(12); {
		case k < 4:
			step = faults.Step{Do: faults.DoWhichChildren + faults.Action(k%2), Path: "root"}
		case k == 4:
			step = faults.Step{Do: faults.DoWait, For: 10 * time.Millisecond}
		case k == 5 && root.Strategy == model.Pool:
			step = faults.Step{Do: faults.DoStartChild, Path: "root", ID: string(rune('p' + i))}
		case k == 5:
			step = faults.Step{Do: []faults.Action{faults.DoDeleteChild, faults.DoTerminateChild}[r.IntN(2)], Path: "root", ID: id}
		}
		step.Race = true
		plan.Steps = append(plan.Steps, step)
	}
	return plan
}

func nudge(r *rand.Rand, reply model.Reply) *model.Reply {
	by := r.IntN(3) - 1
	switch n := len(reply.Children); {
	case reply.Counts.Specs > 0:
		reply.Counts.Active += r.IntN(3) - 1
		if reply.Counts.Workers += by; reply.Counts.Specs > 1 {
			reply.Counts.Specs += by
		}
	case n > 0:
		i := r.IntN(n)
		if reply.Children = slices.Clone(reply.Children); by < 0 {
			reply.Children = slices.Delete(reply.Children, i, i+1)
		} else {
			reply.Children[i].State = model.State(by)
		}
	}
	return &reply
}

// On a real clock no two events need share an instant, and that alone must change no verdict.
func TestARunThatConformsStillDoesOnARealClock(t *testing.T) {
	player, r := newPlayer(t), rand.New(rand.NewPCG(6, 6))
	generator := faults.NewGenerator(model.Dialect{Features: model.AllFeatures, Slack: 40 * time.Millisecond})
	var checker model.Checker
	for run := range *scrambles {
		exact, err := player.Play(t.Context(), generator.Plan(r), sim.NewMixed(run))
		if err != nil {
			t.Fatal(err)
		}
		trace, drift := &model.Trace{Dialect: exact.Dialect, Events: slices.Clone(exact.Events)}, time.Duration(0)
		for i := range trace.Events {
			drift += time.Duration(r.IntN(4))
			trace.Events[i].At += drift
		}
		trace.Dialect.Slack = []time.Duration{10 * time.Microsecond, 40 * time.Millisecond}[run%2]
		trace.Dialect.Grain = 10 * time.Microsecond // drift may take a restart out of the window
		if v := checker.Check(trace); v.Outcome != model.Conforms {
			t.Fatalf("run %d: %+v\n%s", run, v, timedLines(trace))
		}
	}
}

func timedLines(t *model.Trace) string {
	lines := t.Describe()
	for i := range lines {
		lines[i] = fmt.Sprint(i, " ", t.Events[i].At, " ", lines[i])
	}
	return strings.Join(lines, "\n")
}
