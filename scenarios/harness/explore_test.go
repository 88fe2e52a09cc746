package harness_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

const threeCrashes = `
tree: {id: root, strategy: %s, intensity: 5, children: [%s]}
steps: [%s
  {do: exit, child: root/a, reason: boom, settle: false},
  {do: exit, child: root/b, reason: boom, settle: false},
  {do: exit, child: root/c, reason: boom}]`

func TestThreeCrashesAreExploredCompletely(t *testing.T) {
	for _, strategy := range []string{"one_for_one", "one_for_all", "rest_for_one", "simple_one_for_one"} {
		t.Run(strategy, func(t *testing.T) {
			t.Parallel()
			children, fill := "{id: a}, {id: b}, {id: c}", ""
			if strategy == "simple_one_for_one" {
				children = "{id: t}"
				fill = "{do: start_child, sup: root, id: a}, {do: start_child, sup: root, id: b}, {do: start_child, sup: root, id: c},"
			}
			h, s := &harness.Harness{Impl: simulate(t, "sup")}, parse(t, fmt.Sprintf(threeCrashes, strategy, children, fill))
			explored, err := h.Explore(t.Context(), s, 200_000)
			if err != nil {
				t.Fatal(err)
			}
			if !*explored.Complete || len(explored.Failures) > 0 || explored.Unknown > 0 || len(explored.Cases) < 6 {
				t.Fatalf("complete: %t, with %d outlines, and %s", *explored.Complete, len(explored.Cases), essence(explored))
			}
			t.Logf("%d schedules, %d outlines", explored.Runs, len(explored.Cases))
			for seed := range uint64(100) {
				seen := scenarios.Outline(play(t, h, s, seed).Trace)
				if !slices.ContainsFunc(explored.Cases, func(o *harness.Finding) bool { return slices.Equal(o.Outline, seen) }) {
					t.Fatalf("seed %d gives an outline that exploring missed: %q", seed, seen)
				}
			}
			if cut, err := h.Explore(t.Context(), s, 3); err != nil || *cut.Complete || cut.Runs != 3 {
				t.Errorf("with a budget of 3: %+v, %v", cut, err)
			}
		})
	}
}
