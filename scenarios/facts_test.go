package scenarios_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios"
)

const importedTree = `tree:
  id: app
  children:
    - {id: Repo, maybe_named: true, shutdown: 1s}
    - {id: Pool, type: supervisor, strategy: simple_one_for_one, children: [{id: child, restart: temporary}]}
    - {id: s-<i>, each: i in 1..2, type: supervisor, children: [{id: conn}, {id: user}]}
facts:
`

func TestFactsAreLaidOverTheTree(t *testing.T) {
	sameTree(t, importedTree+`
  root: {max_restarts: 3}
  root/s-2/user: {shutdown: 9s, name: <i>}
  root/s-*/user: {shutdown: 7s, needs: [root/s-*/conn, root/Repo]}
  root/*/conn: {restart: temporary}
  app/s*/c*n: {restart: transient}
  root/Repo: {shutdown: null, on_shutdown: [{after: 2s}], lint: false}
  root/Pool: {children: [{id: job, type: supervisor, children: [{id: w}]}]}
  root/Pool/job/w: {exclusive: true}`, `tree:
  id: app
  intensity: 3
  children:
    - {id: Repo, maybe_named: true, on_shutdown: [{after: 2s}], lint: false}
    - {id: Pool, type: supervisor, strategy: simple_one_for_one, children: [{id: job, type: supervisor, children: [{id: w, exclusive: true}]}]}
    - {id: s-1, type: supervisor, children: [{id: conn, restart: transient}, {id: user, shutdown: 7s, needs: [app/s-1/conn, app/Repo]}]}
    - {id: s-2, type: supervisor, children: [{id: conn, restart: transient}, {id: user, shutdown: 9s, name: <i>, needs: [app/s-2/conn, app/Repo]}]}`)
}

func TestAMistakeInAFactIsToldOnceAtItsLine(t *testing.T) {
	for facts, words := range map[string]string{
		"root/Rpeo: {shutdown: 2s}":         `the tree has no "root/Rpeo"; the nearest is "app/Repo"`,
		"Repo: {shutdown: 2s}":              `the nearest is "app/Repo"`,
		"root/conn: {shutdown: 2s}":         `the nearest is "app/s-1/conn"`,
		"root/Pool/worker: {shutdown: 2s}":  `the nearest is "app/Pool", which has "child"`,
		"root/Repo/*: {shutdown: 2s}":       `the nearest is "app/Repo"`,
		"root/s-*/user: {shutdwn: 2s}":      `did you mean "shutdown"?`,
		"root/s-*/user: {shutdown: soon}":   `shutdown cannot be "soon"`,
		"root/s-*/user: {needs: root/Rep}":  `did you mean "app/Repo"?`,
		"root/Repo: {intensity: 2}":         "is a worker",
		"root/Repo: {each: i in 1..2}":      "write * in its path",
		"root/Repo: 2s":                     "expected a node",
		"[root/Repo]":                       "facts needs a map",
		"{root/Repo: {}, root/Repo: {}}":    "repeats that of line 8",
		"{root/Repo: {id: R}, root/R: {}}":  "another fact gives",
		strings.Repeat("a/", 100) + "a: {}": "limit of 100 levels",
	} {
		m := mistake{importedTree + "  " + facts, 8, words}
		_, err := scenarios.Parse("in.yaml", []byte(m.text))
		if m.check(t, "in.yaml", err); strings.Contains(fmt.Sprint(err), "\n") {
			t.Errorf("more than one error: %v", err)
		}
	}
}

func TestAFactIsNotBlamedForAnImportedKey(t *testing.T) {
	file := filepath.Join(t.TempDir(), "in.yaml")
	if err := os.WriteFile(file, []byte(importedTree+"  root/Repo: {name: Repo}\n  root/s-*: {async_start: true}"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, warnings, err := scenarios.LoadWithWarnings(file); err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], ":9: async_start") {
		t.Errorf("got %q and %v", warnings, err)
	}
}

func TestAHolderOfAnchorsMayStillBeNamedFacts(t *testing.T) {
	readsAs(t, parseOne(t, "tree: {id: r, children: [{id: a}]}"), "facts: {worker: &w {id: a}}\ntree: {id: r, children: [*w]}")
}
