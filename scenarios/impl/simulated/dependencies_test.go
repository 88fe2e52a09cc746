package simulated_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
)

// runningAtTheEnd lists what runs below the root when the final stop comes.
func runningAtTheEnd(trace *model.Trace) string {
	paths, running := trace.Paths(), map[model.Proc]bool{}
	for _, e := range trace.Events {
		if e.Kind == model.Called && e.Call.Op == model.Stop {
			break
		}
		if e.Kind == model.Started || e.Kind == model.Exited {
			running[e.Proc] = e.Kind == model.Started && e.Result == model.StartOK
		}
	}
	var list []string
	for p, runs := range running {
		if runs && p != 1 {
			list = append(list, strings.TrimPrefix(paths[p], "root/"))
		}
	}
	slices.Sort(list)
	return strings.Join(list, " ")
}

const (
	aPool    = "id: p, type: supervisor, strategy: simple_one_for_one, intensity: 9"
	killPool = "{do: kill, child: root/p}"
	exitA    = "{do: exit, child: root/a, reason: boom}"
)

var dependencies = []struct{ name, tree, steps, running string }{
	{"a temporary child is lost with what it needs", "children: [{id: a}, {id: b, restart: temporary, needs: root/a}, {id: c, restart: temporary}]", exitA, "a c"},
	{"a loss passes along a chain", "children: [{id: a}, {id: b, restart: temporary, needs: root/a}, {id: c, restart: temporary, needs: root/b}]", exitA, "a"},
	{"one that is needed only to start is outlived", "children: [{id: a}, {id: b, restart: temporary, needs_at_start: root/a}]", exitA, "a b"},
	{"but is missed at a restart", "children: [{id: a, restart: temporary}, {id: b, needs_at_start: root/a}]", exitA + ", {do: kill, child: root/b}", ""},
	{
		"a stop ends an earlier sibling", "strategy: rest_for_one, children: [{id: l, restart: transient}, {id: a}, {id: b, ends_at_stop: root/l}]", exitA, "a b",
	},
	{"a link to a later sibling", "children: [{id: b, restart: temporary, ends_with: root/a}, {id: a}]", exitA, "a"},
	{"and to an earlier one", "children: [{id: a, restart: temporary}, {id: b, ends_with: root/a}]", exitA, "b"},
	{"and to a later pool", "children: [{id: b, restart: temporary, ends_with: root/p/t}, {" + aPool + ", children: [{id: t, instances: 2}]}]", "{do: kill, child: root/p/2}", "p p/1 p/2"},
	{"a start that adds, and then is ignored", "children: [{" + aPool + ", children: [{id: t, started_by: root/a}]}, {id: a, on_start: ignore}]", "", "p p/1"},
	{"a crash does not", "children: [{id: l, restart: transient}, {id: a, ends_at_stop: root/l}]", exitA, "a l"},
	{"a supervisor is lost too", "children: [{id: a}, {id: s, type: supervisor, restart: temporary, needs: root/a, children: [{id: w}]}]", exitA, "a"},
	{"or cannot start", "children: [{id: s, type: supervisor, needs_at_start: root/a}, {id: a}]", "", ""},
	{"or ends with a later child", "children: [{id: s, type: supervisor, restart: temporary, ends_with: root/a, children: [{id: w, on_start: [{after: 1s}]}]}, {id: a}]", exitA, "a"},
	{"a child cannot start before what it needs", "children: [{id: b, needs: root/a}, {id: a}]", "", ""},
	{"one that starts at once crashes later", "children: [{id: b, restart: temporary, async_start: true, needs: root/a}, {id: a, on_start: [{after: 1s}]}]", "", "a"},
	{
		"a template needs a child of its own instance",
		"children: [{" + aPool + ", children: [{id: t, type: supervisor, instances: 2, children: [{id: a}, {id: b, restart: temporary, needs: root/p/t/a}]}]}]",
		"{do: kill, child: root/p/2/a}", "p p/1 p/1/a p/1/b p/2 p/2/a",
	},
	{
		"from outside a template means every instance",
		"children: [{" + aPool + ", children: [{id: t, instances: 2, started_by: root/p}]}, {id: b, restart: temporary, needs: root/p/t}]",
		"{do: kill, child: root/p/2}", "p p/1 p/2",
	},
	{"a start function has added its children when it returns", "children: [{" + aPool + ", children: [{id: t, started_by: root/p, on_start: [{after: 1s}]}]}, {id: b, needs: root/p/1}]", "", "b p p/1"},
	{"what the boot adds is gone after a restart", "children: [{" + aPool + ", children: [{id: t, instances: 2}]}]", killPool, "p"},
	{"a supervisor adds its own again", "children: [{" + aPool + ", children: [{id: t, instances: 2, started_by: root/p}]}]", killPool, "p p/1 p/2"},
	{"a sibling that restarts too refills", "strategy: rest_for_one, children: [{" + aPool + ", children: [{id: t, started_by: root/a}]}, {id: a}]", killPool, "a p p/1"},
	{"one that runs on does not", "children: [{" + aPool + ", children: [{id: t, started_by: root/a}]}, {id: a}]", killPool, "a p"},
	{"an earlier sibling waits for the pool", "strategy: one_for_all, children: [{id: a}, {" + aPool + ", children: [{id: t, started_by: root/a}]}]", killPool, "a p p/1"},
	{
		"only what is missing is added", "children: [{" + aPool + ", children: [{id: t, restart: temporary, instances: 2, started_by: root/a}]}, {id: a}]",
		"{do: kill, child: root/p/1}, " + exitA, "a p p/1 p/2",
	},
	{"a worker adds to its own supervisor", "children: [{id: a}, {id: b, started_by: root/a}]", exitA, "a b"},
	{"a child is replaced", "children: [{" + aPool + ", children: [{id: t, restart: temporary, instances: 2, started_by: root/a, replaced: true}]}, {id: a}]", "{do: kill, child: root/p/1}, {do: kill, child: root/p/1, settle: false}, {do: kill, child: root/p/2}", "a p p/1 p/2"},
	{
		"its adder crashes if that fails", "children: [{" + aPool + ", children: [{id: t, restart: temporary, started_by: root/a, replaced: true}]}, {id: a, restart: temporary}]",
		"{do: outage, child: root/p/1, for: 1s}, {do: kill, child: root/p/1}", "p",
	},
	{"an outage at the boot", "children: [{id: a}]", "{do: outage, child: root/a, for: 1s, at_boot: true}", ""},
	{"and a back-off that outlasts it", "children: [{id: a, backoff: {min: 1s, max: 1s, retry_first_start: true, forever: true}}]", "{do: outage, child: root/a, for: 9s, at_boot: true}", "a"},
}

func TestDependenciesDecideWhatRuns(t *testing.T) {
	r := newRig(t, "sup")
	for _, c := range dependencies {
		plan := parse(t, "tree: {id: root, "+c.tree+"}\nsteps: ["+c.steps+"]")
		for seed := range uint64(50) {
			trace := r.conforming(plan, sim.NewMixed(seed))
			if got := runningAtTheEnd(trace); got != c.running {
				t.Fatalf("%s, seed %d: %q run, want %q\n%s", c.name, seed, got, c.running, strings.Join(timed(trace), "\n"))
			}
		}
	}
}

func TestTheModelAcceptsTreesWithDependenciesUnderAnyFault(t *testing.T) {
	r, generator := newRig(t, "sup"), faults.NewGenerator(dialect)
	for _, c := range dependencies {
		tree := parse(t, "tree: {id: root, intensity: 5, "+c.tree+"}").Tree
		for seed := range uint64(200) {
			r.conforming(generator.PlanFor(rand.New(rand.NewPCG(seed, 1)), tree), sim.NewMixed(seed))
		}
	}
}

// The model has no such process, so these runs are not judged.
func TestAWorkerThatLinksIsNoSupervisor(t *testing.T) {
	const inner = "children: [{id: s, type: supervisor, name: s, children: [{id: w, on_shutdown: [{after: 1s}]}]}]"
	r := newRig(t, "sup")
	for _, c := range []struct{ name, tree, steps, running string }{
		{"it ends with its child's reason", "children: [{id: o, type: supervisor, links: true, restart: transient, children: [{id: w}]}]", "{do: kill, child: root/o/w}", "o o/w"},
		{"which may be a clean one", "children: [{id: o, type: supervisor, links: true, restart: transient, children: [{id: w}]}]", "{do: exit, child: root/o/w, reason: shutdown}", ""},
		{"its child outlives it, and holds a name", "strategy: one_for_all, intensity: 5, children: [{id: a}, {id: o, type: supervisor, links: true, " + inner + "}]", exitA, "o/s o/s/w"},
		{"unless it waits", "strategy: one_for_all, children: [{id: a}, {id: o, type: supervisor, links: true, ends_at_stop: root/o/s, " + inner + "}]", exitA, "a o o/s o/s/w"},
		{"it can need another", "children: [{id: a}, {id: o, type: supervisor, links: true, restart: temporary, needs: root/a, children: [{id: w}]}]", exitA, "a"},
		{
			"it can replace a pool's children",
			"children: [{id: o, type: supervisor, links: true, children: [{" + aPool + ", children: [{id: t, restart: temporary, started_by: root/o, replaced: true}]}]}]",
			"{do: kill, child: root/o/p/1}, {do: exit, child: root/o, reason: boom}, {do: kill, child: root/o/p/1}", "o o/p o/p/1",
		},
	} {
		plan := parse(t, "tree: {id: root, "+c.tree+"}\nsteps: ["+c.steps+"]")
		for seed := range uint64(50) {
			trace := r.play(plan, sim.NewMixed(seed))
			if got := runningAtTheEnd(trace); got != c.running {
				t.Fatalf("%s, seed %d: %q run, want %q\n%s", c.name, seed, got, c.running, strings.Join(timed(trace), "\n"))
			}
		}
	}
}
