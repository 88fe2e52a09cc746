package harness_test

import (
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios/harness"
)

func TestABrokenSurvivesSaysWhyTheRootGaveUp(t *testing.T) {
	for _, c := range []struct{ children, under, steps, want string }{
		{
			"{id: a}, {id: b}", "{crashes: root/a, count: 2}, {crashes: root/b, count: 2}",
			"{do: exit, child: root/a, reason: boom}, {do: wait, for: 2s}, {do: exit, child: root/b, reason: boom}",
			"root gave up at 2s, as it allows 1 restart in 5s: root/b (1), root/a (1) needed 2 restarts in 2s.",
		},
		{
			"{id: a}, {id: data, type: supervisor, intensity: 2, children: [{id: db}, {id: z}]}", "{outage: root/data/db, for: 30s}",
			"{do: outage, child: root/data/db, for: 30s}, {do: exit, child: root/data/db, reason: boom}",
			"root gave up at 0s, as it allows 1 restart in 5s: root/data needed 2 restarts in 0s.",
		},
		{
			"{id: a}, {id: data, type: supervisor, intensity: 0, children: [{id: db}]}", "{crashes: root/data/db, count: 2}",
			"{do: exit, child: root/data/db, reason: boom}, {do: exit, child: root/data/db, reason: boom}",
			"root/data gave up at 0s, as it allows 0 restarts in 5s: root/data/db needed 1 restart in 0s.",
		},
		{
			"{id: db, backoff: {min: 1s, max: 1s}}, {id: a}", "{outage: root/db, for: 30s}",
			"{do: wait, for: 1m}, {do: outage, child: root/db, for: 30s}, {do: exit, child: root/db, reason: boom}",
			"1m0s  outage: each start of root/db fails for 30s",
		},
	} {
		text := "{tree: {id: root, children: [" + c.children + "]}, properties: [{survives: root, under: [" + c.under + "]}], steps: [" + c.steps + "]}"
		run := play(t, &harness.Harness{Impl: simulate(t, "sup")}, parse(t, text), 1)
		if run.Verdict.Why != "root ended with shutdown" || !strings.Contains(run.Report(), c.want) {
			t.Errorf("want %q in\n%s", c.want, run.Report())
		}
	}
}
