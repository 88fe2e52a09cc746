package scenarios_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// lint lints the root r with the given keys. Within them, SUP opens a supervisor with the id s.
func lint(t *testing.T, keys string) scenarios.LintReport {
	t.Helper()
	keys = strings.ReplaceAll(keys, "SUP", "id: s, type: supervisor")
	return scenarios.Lint(parseOne(t, "tree: {id: r, "+keys+"}").Tree)
}

func TestLintWarnsPastEachThreshold(t *testing.T) {
	for _, c := range []struct{ keys, warning, numbers string }{
		{"intensity: 10, children: [{SUP, intensity: 10, children: [{SUP, intensity: 2}]}]", "multiplied-intensity r/s", "10 x 10 = 100, so a child that keeps crashing is restarted 120 times"},
		{"intensity: 5, children: [{SUP, intensity: 0, children: [{SUP, intensity: 20, period: 60}]}]", "multiplied-intensity r/s/s", "5 x 20 = 100"},
		{"intensity: 100, period: 60, children: [{SUP, children: [{SUP, intensity: 2}]}]", "multiplied-intensity r/s/s", "100 x 2 = 200"},
		{"period: 6", "no-burst r", "1 restart in 6s"},
		{"intensity: 10, period: 1", "sustained-rate r", "up to 10 times a second"},
		{"intensity: 11", "sustained-rate r", "2.2 times a second"},
		{"intensity: 5, period: 3600", "long-period r", "after 5 restarts, one more crash up to 1h later"},
		{"children: [{id: a, backoff: {min: 100ms, max: 30s}}]", "short-backoff r/a", "the 1 restart that its supervisor allows in 5s, and ends that supervisor after 100ms"},
		{"intensity: 5, period: 13, children: [{id: a, backoff: {min: 1s, max: 5s, jitter: 0.5}}]", "short-backoff r/a", "after as little as 8.5s"},
		{"intensity: 0, children: [{id: a, backoff: {min: 1h, max: 1h}}]", "short-backoff r/a", "before the first delay"},
		{"strategy: one_for_all, intensity: 2, children: [{id: w, on_shutdown: [{after: 3s}]}, {SUP, children: [{id: feed}]}]", "never-escalates r/s",
			"an outage of it never escalates, so it is restarted for ever: r allows 2 restarts in 5s, and they take 6s or more, above all for the stop of r/w"},
		{"strategy: rest_for_one, intensity: 2, children: [{id: feed}, {id: w, on_shutdown: [{after: 3s}]}]", "never-escalates r/feed", "a crash right after each start"},
		{"intensity: 2, children: [{SUP, children: [{id: w, restart: transient, on_shutdown: [{after: 3s}]}, {id: feed}]}]", "never-escalates r/s/feed", "r allows 2"},
		{"children: [{id: runner, on_shutdown: [{after: 20s}]}]", "short-shutdown r/runner", "runner is killed before it has stopped: its shutdown is 5s, and its stop takes 20s"},
		{"children: [{id: a, shutdown: brutal_kill, on_shutdown: [obey, hang]}]", "short-shutdown r/a", "never ends"},
		{"intensity: 10, strategy: rest_for_one, children: [{SUP, strategy: simple_one_for_one, intensity: 10, children: [{id: c, started_by: r/f}]}, {id: f}]",
			"multiplied-intensity r/s", "restarted 120 times"},
		{"children: [{SUP, shutdown: 7s, children: [{id: a}, {id: b}]}]", "finite-supervisor-shutdown r/s", "may take 10s"},
		{"children: [{SUP, shutdown: brutal_kill}]", "finite-supervisor-shutdown r/s", "shutdown brutal_kill"},
		{"children: [{id: a, shutdown: infinity}]", "worker-infinity r/a", "infinity"},
		{"children: [{SUP, auto_shutdown: all_significant}]", "permanent-auto-shutdown r/s", "all_significant"},
		{"auto_shutdown: any_significant", "root-auto-shutdown r", "any_significant"},
		{"children: [{SUP, name: x}, {id: t, type: supervisor, children: [{SUP, name: x}]}]", "name-taken r/t/s", "taken by r/s"},
		{"strategy: simple_one_for_one, children: [{SUP, name: x}]", "name-taken r/s", "at most one"},
		{"period: 0", "invalid-spec r", "period"},
		{"max_children: 1", "invalid-spec r", "only for a pool"},
		{"strategy: simple_one_for_one", "invalid-spec r", "write a DynamicSupervisor"},
		{"children: [{id: a}, {id: a}, {id: a}]", "invalid-spec r", `"a" is used more than once`},
		{"children: [{id: a, significant: true}]", "invalid-spec r", "cannot be permanent"},
		{"children: [{id: a, significant: true, restart: transient}]", "invalid-spec r", "needs an auto_shutdown"},
	} {
		got := lint(t, c.keys).Warnings
		if len(got) != 1 || got[0].Check+" "+got[0].Path != c.warning || !strings.Contains(got[0].Message, c.numbers) {
			t.Errorf("%s:\n got %q\nwant only %s, with %q", c.keys, got, c.warning, c.numbers)
		}
	}
}

func TestLintAcceptsDefaultsAndWhatTheGuideAdvises(t *testing.T) {
	for _, keys := range []string{
		strings.Repeat("children: [{id: w}, {SUP, ", 20) + strings.Repeat("}]", 20),
		"intensity: 5, period: 30",
		"children: [{id: a, backoff: {min: 100ms, max: 30s, forever: true}}]",
		"strategy: rest_for_one, intensity: 10, period: 1m, children: [{id: db, backoff: {min: 1s, max: 10s}}, {id: web}]",
		"children: [{id: a, on_start: [{after: 5s}], on_shutdown: [{after: 5s}]}, {id: b}]",
		"children: [{id: a, on_start: [{after: 6s}], restart: temporary}]",
		"children: [{id: db, on_start: [{after: 6s}]}, {id: web, needs: r/db}]", // web fails fast
		"children: [{SUP, lint: false, shutdown: 1s, children: [{id: a, shutdown: infinity}]}]",
		"intensity: 10, children: [{id: w}, {SUP, backoff: {min: 1s, max: 1s, forever: true}, intensity: 10}]",
		"intensity: 10, children: [{SUP, strategy: simple_one_for_one, intensity: 10, children: [{id: c}]}]",
		"intensity: 10, children: [{SUP, intensity: 50, children: [{id: c, restart: temporary}]}]",
		"intensity: 10, period: 5",
		"intensity: 5, period: 10m",
		"intensity: 0, period: 1h",
		"intensity: 500, period: 10m",
		"intensity: 3, children: [{SUP, intensity: 10}]",
		"intensity: 9, children: [{SUP, intensity: 11, period: 60}]",
		"intensity: 10, children: [{SUP, restart: transient, intensity: 10, auto_shutdown: any_significant}]",
	} {
		if got := lint(t, keys).Warnings; len(got) != 0 {
			t.Errorf("%s: got %q, want no warning", keys, got)
		}
	}
}

func TestLintSaysAThingOnceAndSkipsWhatItIsTold(t *testing.T) {
	s := parseOne(t, oneChild+`
  - {id: s-<i>, each: i in 1..100, type: supervisor, period: 6, children: [{id: w-<i>, on_shutdown: [{after: 9s}]}]}
  - {id: other, type: supervisor, period: 7}`)
	for skip, want := range map[string]string{
		"":                 "root/s-(1..100), root/s-(i=1..100)/w-(i), root/other, ",
		"root/s-2 root/o*": "root/(s-1 | s-(3..100)), root/(s-1/w-1 | s-(i=3..100)/w-(i)), ",
		"root/*/w-*":       "root/s-(1..100), root/other, ",
	} {
		report, err := s.Lint(strings.Fields(skip)...)
		got := ""
		for _, w := range report.Warnings {
			got += w.Where() + ", "
		}
		if err != nil || got != want {
			t.Errorf("without %q: got %q and %v, want %q", skip, got, err, want)
		}
	}
}

func TestARideOutThatAPropertyClaimsGetsOnlyANote(t *testing.T) {
	const tree = "defaults: elixir\ntree: {id: r, strategy: one_for_one, children: [{id: db, on_start: [{after: %s}]}]}\n"
	for text, want := range map[string][2]int{
		fmt.Sprintf(tree, "1999ms"): {0, 0}, // OTP's window is up to a second longer than the period
		fmt.Sprintf(tree, "2s"):     {1, 0},
		fmt.Sprintf(tree, "2s") + "properties: {survives: r, under: {outage: r/db, for: 1m}}": {0, 1},
	} {
		if report, _ := parseOne(t, text).Lint(); [2]int{len(report.Warnings), len(report.Notes)} != want {
			t.Errorf("%s: got %+v", text, report)
		}
	}
}

func TestLongestShutdown(t *testing.T) {
	const second = model.Shutdown(time.Second)
	for keys, want := range map[string]model.Shutdown{
		"children: []": 0,
		"children: [{id: a}, {id: b, shutdown: 2s}, {id: c, shutdown: brutal_kill}]":   7 * second,
		"children: [{id: a}, {SUP, children: [{id: a}, {id: b}]}]":                     15 * second,
		"children: [{SUP, shutdown: 7s, children: [{id: a}, {id: b}]}]":                7 * second,
		"children: [{SUP, shutdown: 70s, children: [{id: a}, {id: b}]}]":               10 * second,
		"children: [{SUP, shutdown: 7s, children: [{id: a, shutdown: infinity}]}]":     7 * second,
		"children: [{SUP, shutdown: brutal_kill, children: [{id: a}]}]":                0,
		"children: [{SUP, children: [{id: a, shutdown: infinity}]}, {id: b}]":          model.Infinity,
		"strategy: simple_one_for_one, max_children: 9, children: [{id: a}]":           5 * second,
		"children: [" + strings.Repeat("{id: a, shutdown: 3650d}, ", 30) + "{id: b} ]": model.Infinity,
	} {
		if got := lint(t, keys).LongestShutdown; got != want {
			t.Errorf("%s: got %v, want %v", keys, got, want)
		}
	}
}
