package property_test

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

const trees = `
x-db: &db {id: db}
x-web: &web {id: web}
x-pool: &pool {id: p, type: supervisor, strategy: simple_one_for_one, intensity: 5, children: [{id: c}]}
`

func parse(t *testing.T, tree, claim string) scenarios.Scenario {
	t.Helper()
	list, err := scenarios.Parse("in.yaml", []byte(trees+"tree: {id: root, "+tree+"}\nproperties: ["+claim+"]"))
	if err != nil {
		t.Fatal(err)
	}
	return list[0]
}

// Each pair differs just at the edge of what its tree takes.
var claims = []struct {
	tree, holds, fails string
}{
	{"intensity: 100, children: [*db]", "{survives: root, under: [{crashes: root/db, count: 100}]}", "{survives: root, under: [{crashes: root/db, count: 101}]}"},
	{
		"intensity: 60, children: [*db, *web]",
		"{survives: root, under: [{crashes: root/db, count: 30}, {crashes: root/web, count: 30}]}",
		"{survives: root, under: [{crashes: root/db, count: 30}, {crashes: root/web, count: 31}]}",
	},
	{
		"intensity: 3, period: 60, children: [{id: db, on_start: [{after: 1s}]}]",
		"{survives: root, under: [{outage: root/db, for: 2s}]}", "{survives: root, under: [{outage: root/db, for: 2001ms}]}",
	},
	{
		"intensity: 3, children: [*db]",
		"{survives: root, under: [{outage: root/db, for: 30s, start_takes: 1700ms}]}", "{survives: root, under: [{outage: root/db, for: 30s, start_takes: 1600ms}]}",
	},
	{"children: [*pool]", "{survives: root/p, under: [{crashes: root/p/*, count: 1, size: 5}]}", "{survives: root/p, under: [{crashes: root/p/*, count: 1, size: 6}]}"},
	{
		"strategy: simple_one_for_one, intensity: 3, children: [{id: c}]",
		"{survives: root, under: [{outage: root/*, for: 1s, start_takes: 1s, size: 2}]}", "{survives: root, under: [{outage: root/*, for: 1s, start_takes: 1s, size: 3}]}",
	},
	{"children: [*pool]", "{survives: root/p/x, under: [{crashes: root/p/y, count: 5}]}", "{survives: root/p/x, under: [{crashes: root/p/y, count: 6}]}"},
	{"strategy: rest_for_one, intensity: 5, children: [*db, *web]", "{runs: root/web, only_while: root/db}", "{runs: root/db, only_while: root/web}"},
	{"strategy: one_for_all, intensity: 5, children: [*db, *pool]", "{runs: root/p/x, only_while: root/db}", "{runs: root/p, only_while: root/p/x}"},
	{"children: [*db, *web]", "{runs: root/web, only_while: root/db, under: [{crashes: root/web, count: 3}]}", "{runs: root/web, only_while: root/db}"},
	{
		"strategy: rest_for_one, children: [{id: db, restart: transient}, *web]",
		"{runs: root/web, only_while: root/db, under: [{crashes: root/db, count: 3}]}", "{runs: root/web, only_while: root/db}",
	},
	{"intensity: 9, children: [{id: db, on_start: [{after: 2s}]}]", "{recovers: root/db, within: 2s, under: [{crashes: root/db, count: 3}]}", "{recovers: root/db, within: 1999ms, under: [{crashes: root/db, count: 3}]}"},
	{"children: [{id: db, backoff: {min: 4s, max: 4s, forever: true}}]", "{recovers: root/db, within: 4s, under: [{outage: root/db, for: 1m}]}", "{recovers: root/db, within: 3500ms, under: [{outage: root/db, for: 1m}]}"},
	{
		"children: [{id: db, backoff: {min: 4s, max: 4s, forever: true, retry_first_start: true}}]",
		"{recovers: root/db, within: 4s, under: [{outage: root/db, for: 1m, at_boot: true}]}", "{recovers: root/db, within: 3500ms, under: [{outage: root/db, for: 1m, at_boot: true}]}",
	},
	{"children: [{id: db, backoff: {min: 4s, max: 4s, forever: true}}]", "{survives: root, under: [{outage: root/db, for: 1m}]}", "{survives: root, under: [{outage: root/db, for: 1m, at_boot: true}]}"},
	{ // The second crash mends what the first has broken.
		"intensity: 9, children: [{id: s, type: supervisor, children: [*db, {id: web, restart: temporary, needs: root/s/db}]}]",
		"{recovers: root/s/db, within: 1s, under: [{crashes: root/s/db, count: 2}]}", "{recovers: root/s/web, within: 1s, under: [{crashes: root/s/db, count: 2}]}",
	},
	{
		"intensity: 9, strategy: rest_for_one, children: [{id: p, type: supervisor, strategy: simple_one_for_one, children: [{id: c, started_by: root/web}]}, *web, {id: q, type: supervisor, strategy: simple_one_for_one, children: [{id: c, instances: 1}]}]",
		"{recovers: root/p/c, within: 1s, under: [{crashes: root/p/c, count: 4}]}", "{recovers: root/q/c, within: 1s, under: [{crashes: root/q/c, count: 2}]}",
	},
	{
		"intensity: 10, children: [*db, *web, {id: p, type: supervisor, strategy: simple_one_for_one, intensity: 10, children: [{id: c, instances: 12, needs: root/db}]}]",
		"{survives: root/p, under: [{crashes: root/web, count: 1}]}", "{survives: root/p, under: [{crashes: root/db, count: 1}]}",
	},
	{
		"intensity: 10, children: [*db, *web, {id: p, type: supervisor, strategy: simple_one_for_one, intensity: 5, children: [{id: c, needs: root/db}]}]",
		"{survives: root/p, under: [{crashes: root/web, count: 1}]}", "{survives: root/p, under: [{crashes: root/db, count: 1}]}",
	},
	{"children: [{id: db, on_shutdown: [{after: 4999ms}]}, {id: web, on_shutdown: [{after: 5001ms}]}]", "{drains: root/db}", "{drains: root/web}"},
	{"children: [*db, {id: web, shutdown: brutal_kill}]", "{drains: root/db, under: [{crashes: root/db, count: 1}]}", "{drains: root}"},
	{
		"children: [{id: s, type: supervisor, shutdown: 3s, children: [{id: a, on_shutdown: [{after: 2s}]}, {id: b, on_shutdown: [{after: 2s}]}]}]",
		"{drains: root/s/b, under: [{crashes: root/s, count: 1}]}", "{drains: root/s/a}",
	},
	{"children: [*db, {id: p, type: supervisor, strategy: simple_one_for_one, children: [{id: c, on_shutdown: [hang]}]}]", "{drains: root/db}", "{drains: root/p}"},
	{"children: [{id: web, async_start: true, needs: root/db, on_start: [{after: 1s}]}, {id: db, on_start: [{after: 1s}]}]", "{drains: root/db}", "{drains: root/web}"},
	{
		"children: [{id: o, type: supervisor, links: true, children: [{id: a, on_shutdown: [{after: 1s}]}, {id: b}]}]",
		"{drains: root/o/b}", "{drains: root/o/a}",
	},
	{
		"children: [{id: o, type: supervisor, links: true, children: [{id: p, type: supervisor, strategy: simple_one_for_one, children: [{id: c, restart: temporary, started_by: root/o, replaced: true}]}]}]",
		"{survives: root, under: [{crashes: root/o/p/c, count: 50}]}", "{survives: root, under: [{outage: root/o/p/c, for: 1s}]}",
	},
	{
		"children: [*db, {id: s, type: supervisor, children: [{id: a, on_shutdown: [{after: 1s}]}]}]",
		"{survives: root/s/a, under: [{crashes: root/db, count: 1}]}", "{survives: root/s/a, under: [{crashes: root/s, count: 1}]}",
	},
	{"children: [*db, *web]", "{stops: root/web, before: root/db}", "{stops: root/db, before: root/web}"},
	{"children: [*db, *pool]", "{stops: root/p/x, before: root/db, under: [{crashes: root/db, count: 1}]}", "{stops: root/p/x, before: root/p/y}"},
	{
		"children: [*db, {id: s, type: supervisor, shutdown: 1s, children: [{id: a, on_shutdown: [{after: 2s}]}]}, *web]",
		"{stops: root/web, before: root/s}", "{stops: root/s, before: root/db}",
	},
	{"children: [*db, *web, *pool, {id: a}, {id: b}, {id: c}, {id: d}]", "{stops_within: 35s}", "{stops_within: 34999ms}"},
	{"children: [*db, {id: web, shutdown: infinity, on_shutdown: [{after: 1s}]}]", "{stops_within: 6s}", "{stops_within: 5s}"},
	{"children: [{id: db, shutdown: infinity}]", "{survives: root, under: [{crashes: root/db, count: 1}]}", "{stops_within: 1h}"},
	{"strategy: one_for_all, children: [*db, *web]", "{stops_within: 15s, under: [{crashes: root/db, count: 1}]}", "{stops_within: 14s, under: [{crashes: root/db, count: 1}]}"},
}

func TestPropertiesHoldUpToTheirEdge(t *testing.T) {
	sup, _ := simulated.New("sup")
	for _, c := range claims {
		for _, claim := range []string{c.holds, c.fails} {
			s := parse(t, c.tree, claim)
			result, err := (&harness.Harness{Impl: sup, Workers: 1}).SearchTree(t.Context(), s, harness.Search{Seed: 1, Runs: 300})
			switch {
			case err != nil:
				t.Errorf("%s: %v", claim, err)
			case result.Open() != "":
				t.Errorf("%s: %s", claim, result.Open())
			case len(result.Failures) == 0 && claim == c.fails:
				t.Errorf("%s of %s: no failure was found", claim, c.tree)
			case len(result.Failures) > 0 && (claim == c.holds || result.Failures[0].Verdict.Rule != s.Properties[0].String()):
				t.Errorf("%s: %s", claim, result.Failures[0].Report())
			case len(result.Failures) > 0 && !s.Properties[0].Covers(s.Tree, result.Failures[0].Scenario.Plan):
				t.Errorf("%s was shrunk beyond its faults: %s", claim, result.Failures[0].Report())
			}
		}
	}
}

// A plan that its property did not cover would pass whatever happened in it.
func TestEveryDrawnPlanIsValidAndCovered(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range claims {
		s := parse(t, c.tree, c.holds+", "+c.fails)
		before := scenarios.Marshal(s)
		for _, claim := range s.Properties {
			for range 50 {
				plan := claim.Draw(random, model.Dialect{Features: model.AllFeatures}, s.Tree)
				if err := scenarios.Validate(plan); err != nil || !claim.Covers(s.Tree, plan) {
					t.Fatalf("%s does not cover its plan, or %v:\n%s", claim, err, scenarios.Marshal(scenarios.Scenario{Plan: plan}))
				}
			}
		}
		if again, err := scenarios.Parse("in.yaml", before); err != nil || !reflect.DeepEqual(again[0].Properties, s.Properties) || !bytes.Equal(scenarios.Marshal(s), before) {
			t.Errorf("the scenario was changed, or does not survive saving (%v):\n%s", err, before)
		}
	}
}

func TestAPropertyDoesNotCoverMoreThanItsFaults(t *testing.T) {
	s := parse(t, "children: [{id: db, on_start: [{after: 1s}]}, *web]", "{survives: root, under: [{outage: root/db, for: 3s}]}")
	outage := faults.Step{Do: faults.DoOutage, Path: "root/db", For: 3 * time.Second}
	crash := faults.Step{Do: faults.DoExit, Path: "root/db", Reason: "boom"}
	quick := s.Tree.Clone()
	quick.Children[0].OnStart = nil
	for name, plan := range map[string]faults.Plan{
		"a longer outage": {Tree: s.Tree, Steps: []faults.Step{{Do: faults.DoOutage, Path: "root/db", For: 4 * time.Second}}},
		"two outages":     {Tree: s.Tree, Steps: []faults.Step{outage, outage}},
		"two crashes":     {Tree: s.Tree, Steps: []faults.Step{crash, crash}},
		"another child":   {Tree: s.Tree, Steps: []faults.Step{{Do: faults.DoKill, Path: "root/web"}}},
		"a call":          {Tree: s.Tree, Steps: []faults.Step{{Do: faults.DoTerminateChild, Path: "root", ID: "db"}}},
		"other scripts":   {Tree: quick},
	} {
		if s.Properties[0].Covers(s.Tree, plan) {
			t.Errorf("it covers %s", name)
		}
	}
}

func TestALiveStopSaysNothingOfALinkingWorkerThatHangs(t *testing.T) {
	s := parse(t, "children: [{id: o, type: supervisor, links: true, children: [{id: a, on_shutdown: obey}]}]", "{stops_within: 1s}")
	if _, untried, _ := s.Properties[0].Live(s.Tree, func(string) bool { return true }); len(untried) != 1 {
		t.Errorf("untried: %q, want the hang of root/o", untried)
	}
}
