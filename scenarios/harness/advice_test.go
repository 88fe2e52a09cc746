package harness_test

import (
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

func TestABrokenPropertySaysWhatToChange(t *testing.T) {
	const (
		two    = "strategy: one_for_one, children: [{id: db}, {id: web}]"
		outage = "{survives: root, under: [{outage: root/db, for: 30s}]}"
		slow   = "{survives: root, under: [{outage: root/db, for: 30s, start_takes: 1s}]}"
	)
	sup, _ := simulated.New("sup")
	for _, c := range []struct{ defaults, tree, properties, want string }{
		{"elixir", two, slow, "For root, set `max_restarts: 6`.\nThat is"},
		{"otp", two, slow, "For root, set `intensity => 6`.\nThat is"},
		{"", two, "{survives: root, under: [{crashes: root/db, count: 1500}]}", "For root, set `intensity: 1500`.\nThat is"},
		{"", "intensity: 2, children: [{id: s, type: supervisor, intensity: 9, children: [{id: a}]}]", "{survives: root, under: [{crashes: root/s/a, count: 30}]}", "For root/s, set `intensity: 10`.\nThat is"},
		{"elixir", two, "{runs: root/web, only_while: root/db}", "For root, set `strategy: :rest_for_one`.\nThat is"},
		{"elixir", two, "{runs: root/db, only_while: root/web}", "In the children of root, put web before db.\nFor root, set `strategy: :rest_for_one`.\nThat is"},
		{"", two, "{stops: root/db, before: root/web}", "In the children of root, put web before db.\nThat is"},
		{"otp", two, "{stops_within: 7s}", "For root/db and root/web, set `shutdown => 3000`.\nThat is"},
		{"elixir", "strategy: one_for_one, children: [{id: a, on_shutdown: [{after: 20s}]}]", "{drains: root/a}", "For root/a, set `shutdown: 21000`.\nThat is"},
		{
			"", "children: [{id: s, type: supervisor, shutdown: 1s, children: [{id: a, on_shutdown: [{after: 20s}]}]}]", "{drains: root/s/a}",
			"For root/s, set `shutdown: infinity`.\nFor root/s/a, set `shutdown: 21s`.\nThat is",
		},
		{"", "children: [{id: a, restart: temporary}]", "{recovers: root/a, within: 1s, under: [{crashes: root/a, count: 1}]}", "For root/a, set `restart: permanent`.\nThat is"},
		{"", two, outage, "For root/db, set `backoff: {min: 100ms, max: 30s, forever: true}`.\nThat is"},
		{
			"", "children: [{id: db}, {id: web, needs: root/db}]", "{survives: root, under: [{outage: root/db, for: 30s, at_boot: true}]}",
			"For root/db and root/web, set `backoff: {min: 100ms, max: 30s, forever: true, retry_first_start: true}`.\nThat is",
		},
		{
			"", "children: [{id: web}, {id: db, restart: temporary}]", "{runs: root/web, only_while: root/db, under: [{crashes: root/db, count: 1}]}",
			"For root, set `strategy: rest_for_one`.\nIn the children of root, put db before web.\nFor root/db, set `restart: permanent`.\nThat is",
		},
		{
			"", "intensity: 50, children: [{id: a}, {id: p, type: supervisor, strategy: simple_one_for_one, children: [{id: c, instances: 6, needs: root/a}]}]",
			"{survives: root/p, under: [{crashes: root/a, count: 1}]}", "depends on a race",
		},
		{"elixir", two, outage, "No setting can help"},
		{"otp", "children: [{id: s, type: supervisor, children: [{id: a, name: a, on_shutdown: [{after: 20ms}]}]}]", "{survives: root, under: [{crashes: root/s, count: 1}]}", "No setting can help"},
		{
			"", "children: [{id: a, on_shutdown: [{after: 20s}]}]", "{drains: root/a}, {stops_within: 10s}",
			"For root/a, set `shutdown: 21s`.\nThat mends this property, but breaks \"a stop ends within 10s\"",
		},
	} {
		text := "tree: {id: root, " + c.tree + "}\nproperties: [" + c.properties + "]\n"
		if c.defaults != "" {
			text += "defaults: " + c.defaults
		}
		list, err := scenarios.Parse("tree.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		result, err := (&harness.Harness{Impl: sup, Workers: 1}).SearchTree(t.Context(), list[0], harness.Search{Seed: 1, Runs: 50})
		if err != nil || len(result.Failures) != 1 {
			t.Fatalf("%s: %v, %+v", text, err, result)
		}
		if got := strings.Join(result.Failures[0].Advice, "\n"); !strings.HasPrefix(got, c.want) && (c.want[0] < 'a' || !strings.Contains(got, c.want)) {
			t.Errorf("%s\n got %s\nwant %s", text, got, c.want)
		}
	}
}
