package simulated_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/sim"
)

// The model reads no plan, so it cannot tell whether the player followed one. These cases can.
func TestThePlayerFollowsThePlan(t *testing.T) {
	for name, c := range map[string]struct {
		plan string
		want []string // in this order, among others
	}{
		"an outage fails the starts that begin within it": {`
tree: {id: r, intensity: 9, children: [{id: a, on_start: [ok, {after: 1s, result: ok}]}]}
steps: [{do: outage, child: r/a, for: 2s}, {do: exit, child: r/a, reason: x}]`, []string{
			"1s start of r/a#2 returns error", "2s start of r/a#3 returns error", "3s start of r/a#4 returns ok",
		}},
		"back-off grows up to its cap": {`
tree:
  id: r
  intensity: 9
  children: [{id: a, backoff: {min: 1s, max: 3s, factor: 2}, on_start: [ok, error, crash, ok]}]
steps: [{do: exit, child: r/a, reason: x}]`, []string{
			"1s start of r/a#2 returns error", "3s start of r/a#3 returns error", "6s start of r/a#4 returns ok",
		}},
		"an outage that ends during back-off fails nothing": {`
tree: {id: r, children: [{id: a, backoff: {min: 1s, max: 1s}}]}
steps: [{do: outage, child: r/a, for: 1s}, {do: exit, child: r/a, reason: x}]`, []string{"1s start of r/a#2 returns ok"}},
		"back-off delays a subtree too": {`
tree: {id: r, children: [{id: s, type: supervisor, backoff: {min: 1s, max: 1s}}]}
steps: [{do: kill, child: r/s}]`, []string{"1s r/s#2 begins to start", "1s init of r/s#2 returns ok"}},
		"a stop cancels a delay": {`
tree: {id: r, children: [{id: a, backoff: {min: 1m, max: 1m}}]}
steps: [{do: exit, child: r/a, reason: x, settle: false}, {do: wait, for: 1s, settle: false}]`, []string{
			"0s r/a exits with x", "1s r exits with shutdown",
		}},
		"a worker in a call obeys nothing until its reply": {`
tree: {id: r, children: [{id: a, restart: temporary}, {id: b, on_shutdown: [{after: 2s}]}]}
steps:
  - {do: terminate_child, sup: r, id: b, from: r/a, settle: false}
  - {do: exit, child: r/a, reason: x}`, []string{
			"0s call 1: terminate_child(r, b) from r/a", "2s call 1, terminate_child, returns ok", "2s r/a exits with x",
		}},
		"an orphan holds off no quiet, and is left to finish": {`
tree: {id: r, children: [{id: a, on_shutdown: [{after: 2s, reason: late}]}]}
steps: [{do: kill, child: r}, {do: count_children, sup: r}]`, []string{
			"0s r/a gets the stop signal killed", "0s the tree is quiet", "0s call 1, count_children, returns error noproc",
			"2s fault: r/a is to end with late", "2s r/a exits with late", "2s the run ends: finished",
		}},
		"a reload lasts over a restart": {`
tree: {id: r, children: [{id: s, type: supervisor}]}
steps:
  - {do: reload, sup: r/s, spec: {children: [{id: new}]}}
  - {do: reload, sup: r/s, result: error}
  - {do: stop, sup: r/s, reason: why}`, []string{
			"0s call 1, reload, returns ok", "0s call 2, reload, returns error start_failed",
			"0s r/s exits with why", "0s start of r/s/new returns ok",
		}},
		"a full pool refuses": {`
tree: {id: r, strategy: simple_one_for_one, max_children: 1, children: [{id: w}]}
steps: [{do: start_child, sup: r, id: a}, {do: start_child, sup: r, id: b}, {do: which_children, sup: r}]`, []string{
			"0s call 2, start_child, returns error max_children", "0s call 3, which_children, returns a=running",
		}},
		"a hanging stop under infinity is stuck": {`
tree: {id: r, children: [{id: a, shutdown: infinity, on_shutdown: [hang]}]}`, []string{"0s the run ends: stuck"}},
		"endless restarts are cut off": {`
max_starts: 3
tree: {id: r, children: [{id: a, on_start: [ok, {after: 1m, result: error}]}]}
steps: [{do: exit, child: r/a, reason: x}]`, []string{
			"3m0s start of r/a#4 returns error", "3m0s the run ends: cut_off",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			r, plan := newRig(t, "sup"), parse(t, c.plan)
			for e := new(sim.Explorer); e.Next(); {
				lines := timed(r.conforming(plan, e))
				rest := lines
				for _, want := range c.want {
					i := slices.Index(rest, want)
					if i < 0 {
						t.Fatalf("%q is missing or out of order in\n%s", want, strings.Join(lines, "\n"))
					}
					rest = rest[i+1:]
				}
			}
		})
	}
}
