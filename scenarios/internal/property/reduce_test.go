package property_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/scenarios/internal/alike"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// timedTree draws a tree whose durations never add up to a shutdown time, where the schedule would decide.
func timedTree(r *rand.Rand, id string, depth int) *faults.Node {
	n := faults.Worker(id)
	if depth == 0 || depth < 3 && r.IntN(3) == 0 {
		n = faults.Supervisor(id)
		n.Strategy, n.Intensity = model.Strategy(r.IntN(3)), 1+r.IntN(3)
		for i := range 1 + r.IntN(4) {
			child := timedTree(r, fmt.Sprint("c", i), depth+1)
			if r.IntN(2) == 0 {
				child.Walk(func(n *faults.Node) {
					if n.OnStart, n.OnShutdown = nil, nil; n.Type == model.Worker {
						n.MaybeNamed, n.OnShutdown = true, make([]faults.Stop, r.IntN(2))
					}
				})
			}
			if i > 0 && r.IntN(2) == 0 {
				child = n.Children[r.IntN(i)].Clone()
				child.ID = fmt.Sprint("c", i)
			}
			n.Children = append(n.Children, child)
		}
	} else {
		n.OnShutdown = []faults.Stop{{After: time.Duration(r.IntN(4)) * 400 * time.Millisecond}}
	}
	if n.OnStart = []faults.Start{{After: time.Duration(1+r.IntN(5)) * 130 * time.Millisecond}}; depth > 0 {
		n.Restart = []model.Restart{model.Permanent, model.Permanent, model.Transient, model.Temporary}[r.IntN(4)]
		n.Shutdown = []model.Shutdown{n.Shutdown, n.Shutdown, model.BrutalKill, model.Shutdown(501 * time.Millisecond)}[r.IntN(4)]
	}
	return n
}

// tie makes some workers need an earlier one, and has some children added by another process. It ties siblings alike at times.
func tie(r *rand.Rand, tree *faults.Node) {
	var earlier []string
	var visit func(n *faults.Node, path string)
	visit = func(n *faults.Node, path string) {
		needed, kind := "", r.IntN(4)
		if len(earlier) > 0 && r.IntN(2) == 0 {
			needed = earlier[r.IntN(len(earlier))]
		}
		for i, child := range n.Children {
			below := path + "/" + child.ID
			switch later := n.Children[i+1:]; {
			case child.Type == model.Worker && needed != "" && r.IntN(4) > 0:
				*[]*[]string{&child.Needs, &child.NeedsAtStart, &child.EndsWith, &child.EndsAtStop}[kind] = []string{needed}
			case child.Type == model.Worker && len(later) > 0 && r.IntN(4) == 0:
				pool := faults.Supervisor(child.ID, child)
				pool.Strategy, child.Instances = model.Pool, 1+r.IntN(2)
				child.StartedBy, n.Children[i] = []string{"boot", below, path + "/" + later[r.IntN(len(later))].ID}[r.IntN(3)], pool
			case child.Type == model.Worker:
				earlier = append(earlier, below)
			default:
				visit(child, below)
			}
		}
	}
	visit(tree, tree.ID)
}

func TestAlikeSiblingsThatNeedOneProcessAreMeasuredOnce(t *testing.T) {
	found, err := scenarios.Parse("in.yaml", []byte(`tree: {id: root, children: [{id: listener},
  {id: acceptor-<i>, each: i in 1..100, needs_at_start: root/listener, on_shutdown: [obey]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	var measured []string
	for r := range property.Reduced(found[0].Tree, alike.New(found[0].Tree)) {
		if r.Twin == "" {
			measured = append(measured, r.Path)
		}
	}
	if fmt.Sprint(measured) != "[root/listener root/acceptor-1]" {
		t.Errorf("measured %v", measured)
	}
}

func TestAReducedTreeEndsWhenTheWholeDoes(t *testing.T) {
	sup, _ := simulated.New("sup")
	h := &harness.Harness{Impl: sup}
	rootEnds := func(tree *faults.Node, fault property.Fault, seed uint64) time.Duration {
		plan := property.Property{Survives: "root"}.Under(fault).FullForce(model.Dialect{}, tree)[0]
		run, err := h.Play(t.Context(), scenarios.Scenario{Plan: plan}, seed)
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range run.Trace.Events {
			if e.Kind == model.Exited && e.Proc == 1 {
				return e.At
			}
		}
		return -1
	}
	r, smaller, twins := rand.New(rand.NewPCG(1, 1)), 0, 0
	for i := range 100 {
		tree := timedTree(r, "root", 0)
		if i%2 == 1 {
			tie(r, tree)
		}
		measured := map[string]property.Reduction{}
		for reduction := range property.Reduced(tree, alike.New(tree)) {
			path := reduction.Path
			if reduction.Twin != "" {
				reduction, twins = measured[reduction.Twin], twins+1
			}
			measured[path] = reduction
			reduced := reduction.Tree
			if len(reduced.Children) < len(tree.Children) {
				smaller++
			}
			for _, fault := range []property.Fault{{Path: path, Crashes: 6}, {Path: path, Outage: 10 * time.Second}} {
				moved := fault
				moved.Path = reduction.Path
				whole, part := rootEnds(tree, fault, 0), rootEnds(reduced, moved, 0)
				for seed := uint64(1); whole != part && seed < 500; seed++ { // names and needs bring races
					whole, part = min(whole, rootEnds(tree, fault, seed)), min(part, rootEnds(reduced, moved, seed))
				}
				if whole != part {
					t.Fatalf("under %v the root ends at %v, and reduced at %v:\n%s\n%s", fault, whole, part,
						scenarios.Marshal(scenarios.Scenario{Plan: faults.Plan{Tree: tree}}), scenarios.Marshal(scenarios.Scenario{Plan: faults.Plan{Tree: reduced}}))
				}
			}
		}
	}
	if smaller == 0 || twins == 0 {
		t.Errorf("%d trees got smaller, and %d paths had a twin", smaller, twins)
	}
}

func TestOfManySlowSiblingsTheFirstIsTheWeakest(t *testing.T) {
	sup, _ := simulated.New("sup")
	h := &harness.Harness{Impl: sup}
	for _, strategy := range []string{"one_for_one", "one_for_all"} {
		const each = "each: i in 1..8, on_start: [{after: 100ms}], on_shutdown: [{after: 30ms}]"
		s := parse(t, "intensity: 2, children: [{id: s, type: supervisor, strategy: "+strategy+", children: [{id: w<i>, "+each+"}]}]", "")
		points, _, err := h.BreakingPoints(t.Context(), s, 1, 2, func(int) {})
		if err != nil || len(points) != 2 || len(points[1].Paths) != 8 {
			t.Fatalf("%s: %v, %+v", strategy, err, points)
		}
		for _, path := range points[1].Paths {
			s.Properties = []scenarios.Property{{Survives: "root", Faults: []property.Fault{{Path: path, Outage: points[1].Outage.Outage}}}}
			if result, err := h.SearchTree(t.Context(), s, harness.Search{Seed: 1, Runs: 20, NoShrink: true}); err != nil || len(result.Failures) > 0 {
				t.Errorf("%s: %s does not hold: %v", strategy, s.Properties[0], err)
			}
		}
	}
}
