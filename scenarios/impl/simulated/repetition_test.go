package simulated_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
)

const (
	crashA = "{do: exit, child: r/a, reason: boom}"
	// After its first start, it fails once a second, which intensity 5 in 1s allows forever.
	failingA = "{id: a, on_start: [ok, {after: 1s, result: error}]}"
)

// looping is a scenario whose root has the given keys and children.
func looping(keys, children, steps string) string {
	return fmt.Sprintf("{max_starts: 20000, tree: {id: r, %s, children: [%s]}, steps: [%s]}", keys, children, steps)
}

func lastEvent(trace *model.Trace) model.Event { return trace.Events[len(trace.Events)-1] }

func TestARunThatRepeatsItselfIsCutOffEarly(t *testing.T) {
	subtree := func(id, after string) string {
		return fmt.Sprintf(`{id: %s, type: supervisor, intensity: 5, period: 1s,
			children: [{id: w, on_start: [ok, {after: %s, result: error}]}]}`, id, after)
	}
	for name, text := range map[string]string{
		"slow failures":      looping("intensity: 5, period: 1s", failingA, crashA),
		"a full window":      looping("intensity: 201, period: 200s", failingA, crashA),
		"a vast intensity":   looping("intensity: 1000000, period: 1s", failingA, crashA),
		"a step that is due": looping("intensity: 5, period: 1s", failingA, crashA+", {do: count_children, sup: r}"),
		"a back-off at its max": looping("intensity: 20, period: 1s",
			"{id: a, on_start: [ok, error], backoff: {min: 10ms, max: 30s}}", crashA),
		"a subtree that keeps giving up": looping("intensity: 1, period: 1s",
			"{id: s, type: supervisor, intensity: 2, period: 1m, children: [{id: a, on_start: [{after: 1s, exit: boom}]}]}", ""),
		"two cycles that race": looping("intensity: 0", subtree("s", "1s")+", "+subtree("t", "1500ms"),
			"{do: exit, child: r/s/w, reason: boom, settle: false}, {do: exit, child: r/t/w, reason: boom}"),
	} {
		t.Run(name, func(t *testing.T) {
			r, plan := newRig(t, "sup"), parse(t, text)
			for _, choices := range []sim.Source{nil, sim.NewRandom(1), sim.NewPCT(1)} {
				trace := r.conforming(plan, choices)
				if end := lastEvent(trace); end.Ending != model.CutOff || !strings.Contains(string(end.Reason), "repeats itself") || len(trace.Events) > 10_000 {
					t.Errorf("it ends as %v (%s), after %d events", end.Ending, end.Reason, len(trace.Events))
				}
			}
		})
	}
}

func TestARunThatOnlySeemsToRepeatItselfIsPlayedToItsEnd(t *testing.T) {
	const (
		lenient = "intensity: 5, period: 1s"
		racing  = "{do: exit, child: r/a, reason: boom, settle: false}, "
		endIt   = "{do: terminate_child, sup: r, id: a}"
	)
	for name, text := range map[string]string{
		"a window that fills": looping("intensity: 3000, period: 1h", failingA, crashA),
		"a window that the cycle fills slowly": looping("intensity: 5, period: 24h", `{id: s, type: supervisor, intensity: 500,
			period: 1h, children: [{id: a, on_start: [{after: 1s, exit: boom}]}]}`, ""),
		"restarts that take no time": looping("intensity: 3000", "{id: a, on_start: [ok, error]}", crashA),
		"a long script": looping(lenient,
			"{id: a, on_start: [ok, "+strings.Repeat("{after: 1s, result: error}, ", 3000)+"ok]}", crashA),
		"an outage": looping(lenient, "{id: a, on_start: [{after: 1s}]}", "{do: outage, child: r/a, for: 1h}, "+crashA),
		"a wait":    looping(lenient, failingA, racing+"{do: wait, for: 1h, settle: false}, "+endIt),
		"a shutdown time": looping("intensity: 0", `{id: s, type: supervisor, intensity: 5, period: 1s, children: [`+failingA+`]},
			{id: b, shutdown: 1h, on_shutdown: [hang]}`,
			"{do: exit, child: r/s/a, reason: boom, settle: false}, {do: stop, sup: r}"),
		"a sibling's delay": looping(lenient+", auto_shutdown: any_significant", failingA+`, {id: b, restart: transient, significant: true,
			on_start: [ok, {exit: normal}], backoff: {min: 1h, max: 1h}}`, racing+"{do: exit, child: r/b, reason: boom}"),
		"calls in a queue": looping(lenient, failingA,
			endIt+strings.Repeat(", {do: restart_child, sup: r, id: a, settle: false}", 1500)),
	} {
		t.Run(name, func(t *testing.T) {
			plan := parse(t, text)
			trace := newRig(t, "sup").play(plan, nil)
			if end := lastEvent(trace); end.Ending != model.Finished || len(trace.Events) < 2500 {
				t.Errorf("it ends as %v (%s), after %d events", end.Ending, end.Reason, len(trace.Events))
			}
		})
	}
}

// While b's delay is shorter than a's start, every round looks the same.
func TestARunIsNotCutOffWhileADelayGrowsUnseen(t *testing.T) {
	plan := parse(t, looping("intensity: 50, period: 1s",
		failingA+", {id: b, on_start: [ok, error], backoff: {min: 1ms, max: 10s, factor: 1.005}}",
		"{do: exit, child: r/b, reason: boom, settle: false}, "+crashA))
	var latest, gap time.Duration
	for _, e := range newRig(t, "sup").play(plan, nil).Events {
		if e.Kind == model.Starting && e.ID == "b" {
			latest, gap = e.At, e.At-latest
		}
	}
	if gap < 10*time.Second {
		t.Errorf("the last two starts of b are only %v apart", gap)
	}
}

func TestASupervisorThatGoesWrongLateInACycleIsCaught(t *testing.T) {
	for variant, keys := range map[string]string{
		"broken:one-restart-too-many": "intensity: 3000, period: 3000s",
		"broken:short-window":         "intensity: 3000, period: 3000s",
		"broken:endless-window":       "intensity: 3000, period: 1s",
	} {
		t.Run(variant, func(t *testing.T) {
			trace := newRig(t, variant).play(parse(t, looping(keys, failingA, crashA)), nil)
			if verdict := model.Check(trace); verdict.Outcome != model.Violates {
				t.Errorf("%v, after %d events", verdict.Outcome, len(trace.Events))
			}
		})
	}
}
