package scenarios_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios"
)

// A mistake is a file, the line that its error must name, and words that the error must hold.
type mistake struct {
	text  string
	line  int
	words string
}

func (m mistake) check(t *testing.T, file string, err error) {
	t.Helper()
	place := file + ": "
	if m.line > 0 {
		place = fmt.Sprintf("%s:%d: ", file, m.line)
	}
	if err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), m.words) {
		t.Errorf("%.300q:\n got %v\nwant %s...%s...", m.text, err, place, m.words)
	}
}

const (
	plainTree = "tree: {id: root, children: [{id: db}, {id: s, type: supervisor}]}\nsteps:\n"
	poolTree  = "tree: {id: root, strategy: simple_one_for_one, children: [{id: conn}]}\nsteps:\n"
	oneChild  = "tree:\n  id: root\n  children:\n"
)

// shapeMistakes are those that the schema catches too.
var shapeMistakes = []mistake{
	{"name: x\n", 1, `a scenario needs the key "tree"`},
	{"hello\n", 1, "expected a scenario"},
	{"tree: {id: r}\nstep: []\n", 2, `unknown key "step" in a scenario; did you mean "steps"?`},
	{"tree: {id: r}\nstepz: &unused [{do: stop}]\n", 2, `did you mean "steps"?`},
	{"future: 1\nversion: 2\n", 2, "version 2 is newer"},
	{"version: 0\ntree: {id: r}", 1, "no version 0"},
	{"tree:\n", 1, "expected a node"},
	{"tree: {strategy: one_for_one}", 1, `a node needs the key "id"`},
	{"tree:\n  id: r\n  type: worker\n", 3, "the root must be a supervisor"},
	{"tree:\n  id: r\n  stratgy: one_for_all\n", 3, `did you mean "strategy"?`},
	{"tree:\n  id: r\n  max_restart: 3\n", 3, `did you mean "max_restarts"?`},
	{"tree:\n  id: r\n  strategy: one_for_al\n", 3, `did you mean "one_for_all"?`},
	{"tree:\n  id: r\n  strategy: pool\n", 3, "rest_for_one or simple_one_for_one"},
	{"tree:\n  id: r\n  strategy:\n", 3, "has nothing"},
	{"tree:\n  id: r\n  intensity: -1\n", 3, "cannot be negative"},
	{"tree:\n  id: r\n  intensity: 1.5\n", 3, "whole number"},
	{"tree:\n  id: r\n  intensity: 5,000\n", 3, "whole number"},
	{"tree:\n  id: r\n  period: -5s\n", 3, "cannot be negative"},
	{"tree:\n  id: r\n  period: 5 fortnights\n", 3, "needs a duration"},
	{"tree:\n  id: r\n  max_children: 0\n", 3, "at least 1"},
	{"tree:\n  id: r\n  on_shutdown: [hang]\n", 3, "a supervisor has no on_shutdown"},
	{"tree:\n  id: r\n  backoff: {min: 1s, max: 1s}\n", 3, "never restarted"},
	{"tree: {id: r}\nmax_starts: 0", 2, "at least 1"},
	{"tree: {id: r}\nfailure: {seed: 1.8e19x}", 2, "64-bit"},
	{"tree: {id: r}\nfailure: {schedule: 1 x}", 2, "whole numbers"},
	{oneChild + "  - {id: a/b}", 4, "has a slash"},
	{oneChild + "  - {id: ''}", 4, "id is empty"},
	{oneChild + "  - {id:a}", 4, "put a plain space after the colon"},
	{oneChild + "  - db", 4, "expected a node"},
	{oneChild + "  - id: a\n    children: []", 5, "add `type: supervisor`"},
	{oneChild + "  - {id: a, shutdown: -1}", 4, "cannot be negative"},
	{oneChild + "  - {id: a, shutdown: infinite}", 4, `did you mean "infinity"?`},
	{oneChild + "  - {id: a, shutdown: kill}", 4, `did you mean "brutal_kill"?`},
	{oneChild + "  - {id: a, significant: ture}", 4, `did you mean "true"?`},
	{oneChild + "  - {id: a, on_start: [{after: 300}]}", 4, "after needs a unit; write 300ms or 300s"},
	{oneChild + "  - {id: a, on_start: [ignored]}", 4, `did you mean "ignore"?`},
	{oneChild + "  - {id: a, on_shutdown: [{result: obey, reason: x}]}", 4, "not both"},
	{oneChild + "  - {id: a, backoff: {min: 1s, max: 2s, jitter: 2}}", 4, "from 0 to 1"},
	{oneChild + "  - {id: a, backoff: {min: 1s, max: 2s, factor: 0.5}}", 4, "from 1 to"},
	{plainTree + "- {do: exti, child: root/db}", 3, `did you mean "exit"?`},
	{plainTree + "- {do: exit, child: root/db}", 3, `exit needs the key "reason"`},
	{plainTree + "- do: kill\n  child: root/db\n  reason: x", 5, "kill takes no reason"},
	{plainTree + "- {do: wait, for: 5}", 3, "needs a unit"},
	{plainTree + "- {do: wait, for: -1s}", 3, "cannot be negative"},
	{plainTree + "- {do: stop, sup: ''}", 3, "sup is empty"},
	{plainTree + "- {do: stop, reason: ''}", 3, "reason is empty"},
	{plainTree + "- {do: start_child, sup: root}", 3, "needs a spec or"},
	{plainTree + "- {do: start_child, sup: root, id: x, spec: {id: x}}", 3, "not both"},
	{plainTree + "- {do: reload, sup: root}", 3, "reload needs a spec"},
	{plainTree + "- {do: reload, sup: root, result: error, spec: {}}", 3, "gives no spec"},
	{plainTree + "- {do: reload, sup: root, spec: {restart: transient}}", 3, "own restart"},
	{plainTree + "- {do: reload, sup: root, spec: {type: worker}}", 3, "cannot make a worker"},
	{plainTree + "- {do: kill, child: /root/db/}", 3, `did you mean "root/db"?`},
}

var otherMistakes = []mistake{
	{oneChild + "    - {id: db}\n    - {id: web, needs: [root/dc]}\n", 5, `did you mean "root/db"?`},
	{oneChild + "    - {id: web, needs: [root]}\n", 4, "itself or a supervisor above it"},
	{oneChild + "    - {id: db}\n    - {id: s, type: supervisor, ends_at_stop: [root/db]}\n", 5, "only a worker has ends_at_stop"},
	{oneChild + "    - {id: p, type: supervisor, strategy: simple_one_for_one, children: [{id: c}]}\n    - {id: web, needs: root/p/c}\n", 5, "give its template `instances: N`"},
	{oneChild + "    - {id: web, started_by: root/web}\n", 4, "cannot be started by itself"},
	{oneChild + "    - {id: web, started_by: db}\n", 4, "can name no process"},
	{oneChild + "    - {id: web, instances: 2}\n", 4, "is no pool"},
	{"tree:\n  id: root\n  started_by: boot\n", 3, "no supervisor to be added to"},
	{"tree: {id: root, strategy: simple_one_for_one, max_children: 2, children: [{id: c, instances: 3}]}", 1, "more than the pool's max_children"},
	{"tree: {id: root, strategy: simple_one_for_one, children: [{id: c, instances: 100001}]}", 1, "from 1 to 100000"},
	{"tree: {id: root, strategy: simple_one_for_one, children: [{id: c, instances: 2}]}\nsteps: [{do: start_child, sup: root, id: 2}]", 2, "has the instance"},
	{plainTree + "  - {do: start_child, sup: root, spec: {id: x, needs: root/db}}\n", 3, "not of a step"},
	{"", 1, "the file is empty"},
	{"\ufeff# only a comment\n---\n", 1, "no scenario"},
	{"[]", 1, "no scenario"},
	{"tree: {id: r}\nname: caf\xe9\n", 2, "byte 0xE9 is not UTF-8"},
	{"t\x00r\x00e\x00e\x00", 1, "save the file as UTF-8"},
	{"\xff\xfe\x00\x00t\x00\x00\x00", 1, "save the file as UTF-8"},
	{"\x1f\x8b\x08", 1, "compressed"},
	{"tree: {id: r}\nname: \x1b[31m\n", 2, "0x1B is not UTF-8 text"},
	{"tree: {id: r}\nname: \u009b\n", 2, "control character U+009B"},
	{"tree:\n\tid: r\n", 2, "not tabs"},
	{"name: x\ntree:\n  id: r\n  children: [{id: a}\nsteps: []\n", 4, "invalid YAML"},
	{"name: x\ntree:\n  id: a: b\n", 3, "invalid YAML"},
	{"x-a: &base {id: r}\n\ntree: *bsae\n", 3, "did you mean *base?"},
	{"tree: &t\n  id: r\n  children: [*t]\n", 3, "inside its own anchor"},
	{"tree: !include other.yaml", 1, `tag "!include"`},
	{"tree: {id: r}\ntree: {id: s}\n", 2, `the key "tree" repeats "tree" of line 1`},
	{"tree:\n  id: r\n  intensity: 1\n  Max-Restarts: 2\n", 4, `repeats "intensity" of line 3`},
	{"{\"tree\": {\"id\": \"r\",\n\"id\": \"s\"}}", 2, "repeats"},
	{"tree: {id: r}\n---\ntree: {id: r, bogus: 1}\n", 3, `unknown key "bogus"`},
	{"{\"version\": 1, \"features\": []}\n{\"event\": \"ended\"}\n", 1, "this is a trace"},
	{"{\"version\": 1}\n{\"event\": \"ended\"}\n", 1, "this is a trace"},
	{"defaults: elixir\ntree:\n  id: r\n", 3, "needs a strategy"},
	{"tree: {id: r, \"\\e[2J\": 1}", 1, `unknown key "\x1b[2J"`},
	{"tree: {id: r, period: 4000d}", 1, "limit of 10 years"},
	{"tree: {id: r, period: 1e30}", 1, "limit"},
	{"tree: {id: r, intensity: 99999999999999999999}", 1, "limit"},
	{"tree: {id: " + strings.Repeat("x", 1025) + "}", 1, "limit of 1024 bytes"},
	{plainTree + strings.Repeat("- {do: wait, for: 3650d}\n", 6), 8, "limit of 50 years"},
	{oneChild + "  - {id: a, on_start: [{result: error, exit: x}]}", 4, "exit follows a start that is ok"},
	{oneChild + "  - {id: a, on_shutdown: [{after: 1s, result: hang}]}", 4, "never ends"},
	{oneChild + "  - {id: a, type: supervisor, on_start: [{call: root}]}", 4, "takes no call"},
	{oneChild + "  - {id: a, backoff: {min: 0s, max: 1s}}", 4, "longer than 0"},
	{oneChild + "  - {id: a, backoff: {min: 2s, max: 1s}}", 4, "less than its min"},
	{plainTree + "- do: kill\n  child: root/bd", 4, `the path "root/bd" can name no process; did you mean "root/db"?`},
	{plainTree + "- {do: kill, child: db}", 3, `did you mean "root/db"?`},
	{plainTree + "- {do: kill, child: top/db}", 3, `the id of the root, "root"`},
	{plainTree + "- {do: kill, child: root/nothing}", 3, `the children of "root" are "db", "s"`},
	{plainTree + "- {do: kill, child: root/db/x}", 3, `"root/db" is a worker`},
	{plainTree + "- {do: outage, child: root/s/x, for: 1s}", 3, "has no children"},
	{plainTree + "- {do: exit, child: root/s, reason: x}", 3, "use kill or stop"},
	{plainTree + "- {do: which_children, sup: root/db}", 3, "is a worker"},
	{plainTree + "- {do: stop, from: root/s}", 3, "only a worker makes calls"},
	{plainTree + "- {do: stop, from: root/nobody}", 3, "can name no process"},
	{plainTree + "- {do: start_child, sup: root, id: x}", 3, "is no pool"},
	{plainTree + "- {do: start_child, sup: root, spec: {id: s, type: supervisor, strategy: simple_one_for_one}}\n- {do: start_child, sup: root/s, id: x}", 4, "ambiguous"},
	{plainTree + "- {do: reload, sup: root, spec: {id: other}}", 3, "cannot change the id"},
	{plainTree + "- {do: reload, sup: root, spec: {strategy: simple_one_for_one}}", 3, "to or from simple_one_for_one"},
	{plainTree + "- do: reload\n  sup: root\n  spec:\n    children:\n    - {id: db, type: supervisor}", 7, `type or name of "db"`},
	{plainTree + "- {do: reload, sup: root, spec: {children: [{id: s, type: supervisor, name: n}]}}", 3, `type or name of "s"`},
	{plainTree + "- {do: reload, sup: root, spec: {children: [{id: x}]}}\n- {do: start_child, sup: root, spec: {id: x, type: supervisor}}", 3, `type or name of "x"`},
	{poolTree + "- {do: reload, sup: root, spec: {}}", 3, "to or from simple_one_for_one"},
	{poolTree + "- {do: reload, sup: root, spec: {strategy: simple_one_for_one, children: [{id: c, restart: temporary}]}}", 3, "temporary"},
	{poolTree + "- {do: reload, sup: root, spec: {strategy: simple_one_for_one, children: [{id: c, type: supervisor}]}}", 3, "type or name"},
	{poolTree + "- {do: kill, child: root/conn}", 3, "is a pool"},
	{poolTree + "- {do: outage, child: root/*, for: 1s}", 3, "only in the faults of a property"},
	{poolTree + "- {do: start_child, sup: root, spec: {id: x}}", 3, "give an id"},
	{poolTree + "- {do: start_child, sup: root, id: x}\n- {do: start_child, sup: root, id: x}", 4, "used twice"},
}

func TestMistakesNameTheLineAndTheFix(t *testing.T) {
	for _, m := range append(otherMistakes, shapeMistakes...) {
		_, err := scenarios.Parse("in.yaml", []byte(m.text))
		m.check(t, "in.yaml", err)
	}
}

func TestBrokenJSON(t *testing.T) {
	const good = `{"tree": {"id": "r"}}` + "\n"
	for _, m := range []mistake{
		{good + `{"tree": {"id": "r"}` + "\n" + good, 2, "not closed"},
		{good + `{"tree": {"id": "r"` + "\n\n", 2, "cut short"},
		{good + `{"tree": {"id": "r`, 2, "no closing quote"},
		{good + `{"tree": {"id": r}}`, 2, "double quotes"},
		{good + `{tree: {}}`, 2, "a key in double quotes"},
		{good + `{"tree" {}}`, 2, "a colon"},
		{good + `{"name": "a" "tree": {}}`, 2, "a comma or }"},
		{good + `{"name": "C:\dir"}`, 2, "bad escape"},
		{good + "/* open\n" + good, 2, "no closing */"},
	} {
		_, err := scenarios.Parse("in.jsonl", []byte(m.text))
		m.check(t, "in.jsonl", err)
	}
}

func TestPropertyMistakes(t *testing.T) {
	const head = "tree: {id: app, children: [{id: db}, {id: p, type: supervisor, strategy: simple_one_for_one, max_children: 4, children: [{id: c}]}]}\nproperties:\n- "
	for text, words := range map[string]string{
		"{}":                                               "needs the key drains, recovers, runs, stops, stops_within or survives",
		"{survives: root}":                                 "no tree survives every fault",
		"{survive: root, under: []}":                       `did you mean "survives"?`,
		"{runs: root/db}":                                  `needs the key "only_while"`,
		"{runs: app/db, only_while: app}":                  "could never fail",
		"{runs: root/bd, only_while: root/p}":              `did you mean "db"?`,
		"{runs: root/p/*, only_while: root/db}":            "name one instance",
		"{stops_within: 30}":                               "needs a unit",
		"{stops_within: 0}":                                "longer than 0",
		"{stops_within: 1s, survives: root}":               "takes no survives",
		"{survives: root, under: [{outage: root/db}]}":     `needs the key "for"`,
		"{survives: root, under: [{outage: db, for: 1s}]}": `paths begin with "app"`,
		"{survives: root, under: [{crashes: root/db, count: 1, for: 1s}]}": "takes no for",
		"{survives: root, under: [{crashes: root/db, count: 10001}]}":      "from 1 to 10000",
		"{survives: root, under: [{crashes: root/db, count: 1, size: 2}]}": "has no *",
		"{survives: root, under: [{outage: root/p/*, for: 1s, size: 5}]}":  "more than the pool's max_children",
	} {
		_, err := scenarios.Parse("in.yaml", []byte(head+text))
		mistake{text, 3, words}.check(t, "in.yaml", err)
	}
}

func TestEveryMistakeOfAFileIsToldOnceAndNothingElse(t *testing.T) {
	_, err := scenarios.Parse("in.yaml", []byte(`tree:
  id: root
  stratgy: one_for_all
  intensity: many
  children:
    - {id: db, restart: permanant, shutdown: soon}
    - {id: web, name: w, backoff: {min: 1, max: 2s}}
    - id: jobs
      strategy: one_for_all
      children: [{id: a, on_start: [fail]}]
---
tree: {id: root, strategy: one_for_al, children: [{id: db}]}
properties: [{survives: root, under: [{outage: root/bd, for: 30}]}]
steps:
  - {do: exti, child: root/db, reason: boom}
  - {do: exit, child: root/bd}
  - {do: wait, for: 5}
  - {do: kill, chld: root/db}
`))
	want := []string{
		`3: unknown key "stratgy"`, "4: intensity needs", `6: restart cannot be`, `6: shutdown cannot be`, "7: min needs a unit",
		`9: "jobs" is a worker`, `10: an entry of on_start cannot be "fail"`, "12: strategy cannot be", "13: for needs a unit", `13: the path "root/bd"`,
		"15: do cannot be", `16: exit needs the key "reason"`, `16: the path "root/bd"`, "17: for needs a unit", `18: unknown key "chld"`,
	}
	lines := strings.Split(fmt.Sprint(err), "\n")
	if !slices.EqualFunc(lines, want, func(line, start string) bool { return strings.HasPrefix(line, "in.yaml:"+start) }) {
		t.Errorf("got:\n%v\nwant lines that begin:\n%s", err, strings.Join(want, "\n"))
	}
}

// A mistake in one place must not be blamed on another too.
func TestOneMistakeGivesOneError(t *testing.T) {
	for _, m := range append(otherMistakes, shapeMistakes...) {
		if _, err := scenarios.Parse("in.yaml", []byte(m.text)); strings.Contains(fmt.Sprint(err), "\n") {
			t.Errorf("%.200q gives:\n%v", m.text, err)
		}
	}
}

func TestKeysWithoutEffectOpenWithAWarning(t *testing.T) {
	for text, words := range map[string]string{
		"tree: {id: r, shutdown: 1s}":                                             "1: shutdown has no effect",
		"tree: {id: r, restart: temporary}":                                       "1: restart has no effect",
		"tree: {id: r, significant: true}":                                        "1: significant has no effect",
		"tree: {id: r, on_shutdown: [obey]}":                                      "1: on_shutdown has no effect",
		"tree: {id: r, max_children: infinity}":                                   "1: max_children has no effect",
		"tree: {id: r, on_start: [ok, error]}":                                    "only the first entry",
		"tree: {id: r, name: null}":                                               `registers the name "null"`,
		oneChild + "  - {id: a, restart: temporary, backoff: {min: 1s, max: 1s}}": "4: backoff has no effect",
		oneChild + "  - {id: a, on_start: [{exit: ~}]}":                           `a crash named "~"`,
		plainTree + "- {do: exit, child: root/db, reason: null}":                  `3: reason: null is a crash named "null"`,
		plainTree + "- {do: outage, child: root/db, for: 0}":                      "no effect",
		"defaults: elixir\n" + poolTree + "- {do: count_children, sup: root}":     "as OTP does",
		plainTree + "- {do: exit, child: root/db, reason: 'null'}":                "",
		poolTree + "- {do: count_children, sup: root}":                            "",
	} {
		_, warnings, err := scenarios.LoadWithWarnings(folderWith(t, map[string]string{"in.yaml": text}))
		if err != nil || len(warnings) != min(len(words), 1) || !strings.Contains(fmt.Sprint(warnings), words) {
			t.Errorf("%q: got %q and error %v, want %q", text, warnings, err, words)
		}
	}
	if _, warnings, err := scenarios.LoadWithWarnings("suite", "../testdata/failures"); err != nil || len(warnings) > 0 {
		t.Errorf("the suite and the saved failures give %q and error %v", warnings, err)
	}
}
