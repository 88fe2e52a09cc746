package fidelity_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/fidelity"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

// planOf is a root with the worker b, a child a that has these keys, and these steps.
func planOf(t *testing.T, keys, steps string) faults.Plan {
	t.Helper()
	text := fmt.Sprintf("tree: {id: root, intensity: 9, children: [{id: b}, {id: a, %s}]}\nsteps: [%s]", keys, steps)
	list, err := scenarios.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return list[0].Plan
}

func traceOf(t *testing.T, plan faults.Plan) *model.Trace {
	t.Helper()
	sup, _ := simulated.New("sup")
	player := sup.NewPlayer()
	t.Cleanup(player.Close)
	trace, err := player.Play(t.Context(), plan, sim.NewMixed(1))
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

func wantMismatch(t *testing.T, plan faults.Plan, trace *model.Trace, want string) {
	t.Helper()
	if err := fidelity.Check(plan, trace); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got %v\nwant %q\n%s", err, want, listing(plan, trace))
	}
}

const (
	exitA   = "{do: exit, child: root/a, reason: boom}"
	nothing = "{do: wait, for: 0ms}"
	count   = "{do: count_children, sup: root}"
	subtree = "type: supervisor, "
	pool    = subtree + "strategy: simple_one_for_one, children: [{id: t}]"
	addX    = "{do: start_child, sup: root/a, id: x}, "
)

// Each trace comes from the plan with one text replaced, which is what a faulty adapter plays.
func TestATraceOfAnotherPlanIsRefused(t *testing.T) {
	for name, c := range map[string]struct{ keys, steps, asked, played, want string }{
		"skipped exit":      {"", exitA, exitA, nothing, "root/a is running, and gets no fault"},
		"misdirected exit":  {"", exitA, "root/a", "root/b", "the next is step 1 (exit root/a, reason boom)"},
		"wrong reason":      {"", exitA, "boom", "bang", "root/a is to end with bang"},
		"extra exit":        {"", nothing, nothing, exitA, "no step or script asks"},
		"exit played twice": {"", exitA + ", " + nothing, nothing, exitA, "no step or script asks"},
		"skipped kill":      {"", "{do: kill, child: root}", "kill, child: root", "wait, for: 0ms", "step 1 (kill root)"},
		"skipped racing exit": {"", "{do: exit, child: root/b, reason: x, settle: false}, " + exitA,
			"exit, child: root/b, reason: x", "wait, for: 0ms", "step 1 (exit root/b"},
		"skipped call":            {"", count, count, nothing, "no such call"},
		"other call":              {"", count, "count_", "which_", "which_children(root)"},
		"skipped call of a child": {"", "{do: count_children, sup: root, from: root/a}", "count_children, sup: root, from: root/a", "wait, for: 0ms", "from root/a"},
		"call by the driver":      {"", "{do: count_children, sup: root, from: root/a}", ", from: root/a", "", "count_children(root)"},
		"short wait":              {"", "{do: wait, for: 2s}", "2s", "1s", "goes on after 1s"},
		"short racing wait":       {"", "{do: wait, for: 2s, settle: false}, " + exitA, "2s", "1s", "goes on after 1s"},
		"skipped outage": {"on_start: [{after: 1s}]", "{do: outage, child: root/a, for: 2s}, " + exitA,
			"outage, child: root/a", "outage, child: root/b", "step 1 (outage root/a for 2s)"},
		"long outage":           {"", "{do: outage, child: root/a, for: 1s}, {do: wait, for: 2s}, " + exitA, "1s", "9s", "attempt 1: ok"},
		"ok for error":          {"on_start: [error]", "", "error", "ok", "attempt 0: error"},
		"ok for crash":          {"on_start: [crash]", "", "crash", "ok", "attempt 0: crash"},
		"ok for hang":           {"on_start: [hang]", "", "hang", "ok", "attempt 0: hang"},
		"error for ignore":      {"on_start: [ignore]", "", "ignore", "error", "attempt 0: ignore"},
		"first entry always":    {"on_start: [ok, error, ok]", exitA, "ok, error, ok", "ok", "attempt 1: error"},
		"short start":           {"on_start: [{after: 2s}]", "", "2s", "1s", "after 2s"},
		"no call in a start":    {"shutdown: 1s, on_start: [{call: parent}]", "", "{call: parent}", "ok", "call parent"},
		"no early exit":         {"on_start: [{exit: boom}, ok]", "", "{exit: boom}", "ok", "exit boom"},
		"other early exit":      {"on_start: [{exit: boom}, ok]", "", "boom", "bang", "to end with bang"},
		"short stop":            {"on_shutdown: [{after: 2s}]", "", "2s", "1s", "after 2s"},
		"no hang in a stop":     {"on_shutdown: [hang]", "", "hang", "obey", "attempt 0: hang"},
		"hang in a stop":        {"on_shutdown: [obey]", "", "obey", "hang", "still runs 5s after"},
		"no reason in a stop":   {"on_shutdown: [{reason: boom}]", "", "{reason: boom}", "obey", "reason boom"},
		"no call in a stop":     {"on_shutdown: [{call: root}]", "", "{call: root}", "obey", "call root"},
		"extra call in a stop":  {"on_shutdown: [obey]", "", "obey", "{call: root}", "no step or script asks"},
		"ok for a failing init": {subtree + "on_start: [error]", "", "error", "ok", "init of root/a returns ok"},
		"other flags":           {subtree + "intensity: 2", "", "intensity: 2", "intensity: 3", "its own node"},
		"skipped reload result": {"", "{do: reload, sup: root, result: error}", "error", "ignore", "has init return error"},
		"skipped reload tree":   {"", "{do: reload, sup: root, spec: {intensity: 2}}", "intensity: 2", "intensity: 3", "new flags"},
		"script of an added child": {"", "{do: start_child, sup: root, spec: {id: c, on_start: [error]}}",
			"error", "ok", "on_start of root/c"},
		"script in a pool": {subtree + "strategy: simple_one_for_one, children: [{id: t, on_start: [error]}]", addX,
			"error", "ok", "on_start of root/a/x"},
	} {
		t.Run(name, func(t *testing.T) {
			plan := planOf(t, c.keys, c.steps)
			played := planOf(t, strings.Replace(c.keys, c.asked, c.played, 1), strings.Replace(c.steps, c.asked, c.played, 1))
			wantMismatch(t, plan, traceOf(t, plan), "")
			trace := traceOf(t, played)
			wantMismatch(t, plan, trace, c.want)
			if !strings.Contains(c.want, "still runs") {
				trace.Dialect.Slack = 100 * time.Millisecond
				wantMismatch(t, plan, trace, c.want)
			}
		})
	}
}

// Each trace has the nth event of a kind changed. What a supervisor could have caused wants no error.
func TestADamagedTrace(t *testing.T) {
	for name, c := range map[string]struct {
		keys, steps string
		kind        model.Kind
		nth         int
		change      func(*model.Event)
		want        string
	}{
		"the final stop has another reason": {"", "", model.Called, 0, func(e *model.Event) { e.Call.Reason = "normal" }, "the final step"},
		"an exit goes to an older process":  {"", exitA + ", " + exitA, model.Faulted, 1, func(e *model.Event) { e.Proc = 3 }, "address the latest"},
		"a call goes to no process":         {"", count, model.Called, 0, func(e *model.Event) { e.Proc = 0 }, "goes to no process"},
		"a pool's call has no target": {pool, addX + "{do: terminate_child, sup: root/a, id: x}", model.Called, 1,
			func(e *model.Event) { e.Call.Target = 0 }, "another target"},
		"a worker ends with another reason": {"", exitA, model.Exited, 0, func(e *model.Event) { e.Reason = "Error: boom" }, "exits with Error: boom"},
		"a reason would move the cursor":    {"", exitA, model.Faulted, 0, func(e *model.Event) { e.Reason = "\x1b[2J" }, `\x1b[2J`},

		"a worker is killed as it exits": {"", exitA, model.Exited, 0, func(e *model.Event) { e.Reason = model.ReasonKilled }, ""},
		"a slow start is cut short": {"on_start: [{after: 1s}]", "", model.Started, 1,
			func(e *model.Event) { e.Result, e.At = model.StartError, 0 }, ""},
		"a start is killed at once": {"", "", model.Started, 1,
			func(e *model.Event) { e.Result, e.Reason = model.StartError, model.ReasonKilled }, ""},
		"a slow stop is cut short": {"on_shutdown: [{after: 1s, reason: shutdown}]", "", model.Exited, 0,
			func(e *model.Event) { e.Reason, e.At = model.ReasonKilled, 0 }, ""},
		"a kill has a wrong reason": {"on_shutdown: [hang]", "", model.Exited, 0, func(e *model.Event) { e.Reason = model.ReasonShutdown }, ""},
		"a restart has a spec of no node": {"on_start: [ok, ignore]", exitA, model.Starting, 3,
			func(e *model.Event) { e.Spec = &model.Spec{ID: "z"} }, ""},
		"a restart has a wrong id":  {"", exitA, model.Starting, 3, func(e *model.Event) { e.ID = "z" }, ""},
		"an event is of no process": {"", exitA, model.Faulted, 0, func(e *model.Event) { e.Proc = 99 }, ""},
	} {
		t.Run(name, func(t *testing.T) {
			plan := planOf(t, c.keys, c.steps)
			trace := traceOf(t, plan)
			var ofKind []*model.Event
			for i := range trace.Events {
				if trace.Events[i].Kind == c.kind {
					ofKind = append(ofKind, &trace.Events[i])
				}
			}
			c.change(ofKind[c.nth])
			wantMismatch(t, plan, trace, c.want)
		})
	}
}
