package scenarios_test

import (
	"encoding/binary"
	"os"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

func readFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEveryKeyHasItsMeaning(t *testing.T) {
	a, b, c, conn := faults.Worker("a"), faults.Worker("b"), faults.Worker("c"), faults.Worker("conn")
	a.Restart, a.Shutdown, a.Significant = model.Transient, 0, true
	a.OnStart = []faults.Start{
		{}, {Result: faults.StartHang},
		{After: 1500 * time.Microsecond, Call: faults.CallParent, Result: faults.StartCrash}, {Exit: "boom"},
	}
	b.Shutdown = model.BrutalKill
	b.OnShutdown = []faults.Stop{
		{}, {Hang: true}, {After: 5 * time.Millisecond, Reason: "shutdown"}, {After: 5 * time.Millisecond},
		{Call: faults.CallRoot, Hang: true}, {Reason: "shutdown"},
	}
	c.Shutdown, c.Backoff = model.Infinity, model.Backoff{Min: 100 * time.Microsecond, Max: time.Hour, Factor: 1.5, Jitter: 0.1, Forever: true}
	conn.Restart = model.Temporary
	pool := faults.Supervisor("pool", conn)
	pool.Shutdown, pool.Strategy, pool.MaxChildren = model.DefaultShutdown, model.Pool, 2
	root := faults.Supervisor("root", a, b, c, pool)
	root.Name, root.OnStart = "top", []faults.Start{{After: time.Millisecond}}
	root.Flags = model.Flags{Strategy: model.RestForOne, Period: 90 * time.Second, AutoShutdown: model.AnySignificant}
	reloaded := faults.Supervisor("root", faults.Worker("new"), faults.Worker("a"))
	reloaded.Intensity = 2
	want := scenarios.Scenario{
		Name: "every-key", File: "in.yaml", Line: 1,
		Plan: faults.Plan{Tree: root, MaxStarts: 500, Steps: []faults.Step{
			{Do: faults.DoExit, Path: "root/a", Reason: "shutdown:done", Race: true},
			{Do: faults.DoKill, Path: "root/pool/c1"},
			{Do: faults.DoWait, For: time.Hour},
			{Do: faults.DoOutage, Path: "root/c", For: 30 * time.Second},
			{Do: faults.DoStartChild, Path: "root/pool", ID: "c1", From: "root/b"},
			{Do: faults.DoStartChild, Path: "root", Spec: faults.Supervisor("s", faults.Worker("w"))},
			{Do: faults.DoTerminateChild, Path: "root/s", ID: "w"},
			{Do: faults.DoRestartChild, Path: "root", ID: "nobody"},
			{Do: faults.DoDeleteChild, Path: "root", ID: "a"},
			{Do: faults.DoGetChildSpec, Path: "root/pool", ID: "conn"},
			{Do: faults.DoWhichChildren, Path: "root"},
			{Do: faults.DoCountChildren, Path: "root"},
			{Do: faults.DoReload, Path: "root", Spec: reloaded},
			{Do: faults.DoReload, Path: "root/s", Result: faults.StartIgnore},
			{Do: faults.DoExit, Path: "root/new", Reason: "normal"},
			{Do: faults.DoStop, Path: "root/s", Reason: "boom"},
			{Do: faults.DoStop, Path: "root", Reason: "shutdown"},
		}},
		Expect:  []string{"start root/a ok", "reply which_children a=running"},
		Failure: &scenarios.Failure{Impl: "broken:slow", Rule: "start-order", Seed: 1<<64 - 1, Digest: "00ff", Schedule: []int{0, 2, 1}},
	}
	text := readFile(t, "testdata/every-key.yaml")
	if diff := cmp.Diff(want, parseOne(t, text)); diff != "" {
		t.Errorf("(-want +read):\n%s", diff)
	}
	if diff := cmp.Diff(text, string(scenarios.Marshal(want))); diff != "" {
		t.Errorf("(-want +written):\n%s", diff)
	}
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

// asSaved returns a text in the ways that editors and shells save it.
func asSaved(text string) map[string]string {
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	return map[string]string{
		"byte-order mark":  "\ufeff" + text,
		"CRLF":             crlf,
		"CR":               strings.ReplaceAll(text, "\n", "\r"),
		"UTF-16LE":         inUTF16("\ufeff"+crlf, binary.LittleEndian),
		"UTF-16BE":         inUTF16("\ufeff"+text, binary.BigEndian),
		"blank lines":      "\n" + strings.ReplaceAll(text, "\n", "\n  \n"),
		"comments":         "# why\n" + strings.ReplaceAll(text, "\n", " # note: a, b\n"),
		"no last line end": strings.TrimSpace(text),
		"end mark of DOS":  text + "\x1a",
		"Markdown fence":   "```yaml\n" + text + "```\n",
	}
}

const clean = `version: 1
tree:
  id: root
  strategy: one_for_all
  intensity: 1000
  period: 90s
  children:
    - {id: 数据😀, restart: transient, shutdown: 5s, on_start: [ok, error]}
    - {id: b, restart: transient, shutdown: brutal_kill}
steps:
  - {do: exit, child: root/数据😀, reason: shutdown:done, settle: false}
  - {do: exit, child: root/b, reason: normal}
`

const cleanJSON = `{"tree": {"id": "root", "strategy": "one_for_all", "intensity": 1e3, "period": 90, "children": [
	{"id": "\u6570\u636e\ud83d\ude00", "restart": "transient", "shutdown": 5000.0, "on_start": ["ok", "error"]},
	{"id": "b", "restart": "transient", "shutdown": "brutal_kill"}]},
"steps": [{"do": "exit", "child": "root\/数据😀", "reason": "shutdown:done", "settle": false},
	{"do": "exit", "child": "root/b", "reason": "normal"}]}
`

func respelled() map[string]string {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	forms := map[string]string{
		"no version":     with("version: 1\n", ""),
		"version 1.0":    with("version: 1", `version: "1.0"`),
		"document marks": "%YAML 1.2\n---\n" + clean + "...\n---\n# nothing more\n",
		"letter case":    with("tree", "Tree", "strategy", "STRATEGY", "one_for_all", "One_For_All", "exit", "EXIT", "normal", "Normal", "90s", "90S", "shutdown:done", "Shutdown:done", "false", "FALSE"),
		"spaces":         with("strategy", `" strategy "`, "one_for_all", `" one_for_all "`, "normal", `" normal "`, "90s", "1 min 30 seconds", "1000", `" 1000"`),
		"hyphens":        with("one_for_all", "one-for-all", "on_start", "on-start", "brutal_kill", "brutal-kill"),
		"camel case":     with("one_for_all", "oneForAll", "on_start", "onStart"),
		"curly quotes":   with("normal", "“normal”", "transient", "‘transient’"),
		"Elixir": with("one_for_all", ":one_for_all", "intensity: 1000", "max_restarts: 1_000", "period: 90s", "max_seconds: 90",
			"transient", ":transient", "5s", "5_000", "[ok, error]", "[:ok,:error]", "brutal_kill", ":brutal_kill", "normal", ":normal", "shutdown:done", "{:shutdown, :done}"),
		"Erlang":        with("one_for_all", "'one_for_all'", "shutdown:done", "{shutdown, done}"),
		"quoted tuple":  with("shutdown:done", `"{shutdown,done}"`),
		"YAML 1.1":      with("false", "no"),
		"scalar anchor": with("restart: transient, shutdown: 5s", "restart: &r transient, shutdown: 5s", "restart: transient, shutdown: b", "restart: *r, shutdown: b"),
		"merge":         "x-base: &base {restart: transient, shutdown: 1}\n" + with("restart: transient", "<<: *base"),
		"merged list":   "templates:\n  one: &one {restart: transient}\n  two: &two {RESTART: temporary}\n" + with("restart: transient", "<<: [*one, *two]"),
		"merged first":  "defaults: &d {max_restarts: 7, period: 90}\n" + with("period: 90s", "<<: *d"),
		"JSON":          cleanJSON,
		"JSON in array": "[" + cleanJSON + "]",
		"JSON, relaxed": "// why\n" + strings.NewReplacer(`"normal"}]`, `"normal",}, /* more */ ]`, `{"tree"`, `{"$schema": "s.json", "tree"`).Replace(cleanJSON),
		"flow YAML":     strings.NewReplacer(`"tree"`, "tree", `\u6570\u636e\ud83d\ude00`, "数据😀", `\/`, "/").Replace(cleanJSON),
	}
	for name, text := range asSaved(clean) {
		forms[name] = text
	}
	for name, text := range asSaved(cleanJSON) {
		forms["JSON with "+name] = text
	}
	return forms
}

func TestFilesAsPeopleWriteThemGiveTheSameScenario(t *testing.T) {
	want := parseOne(t, clean)
	for name, text := range respelled() {
		t.Run(name, func(t *testing.T) {
			if text == clean {
				t.Fatal("the form is no different")
			}
			if diff := cmp.Diff(want, parseOne(t, text), ignorePlace); diff != "" {
				t.Errorf("(-clean +read):\n%s", diff)
			}
		})
	}
}

func TestIDsStayAsWritten(t *testing.T) {
	for _, id := range []string{"007", "1e3", "1.10", "0x1F", "1_000", "true", "No", "null", "~", "2024-01-01", "12:30", ":db", "Db", "ид", "a :b"} {
		s := parseOne(t, "tree:\n  id: root\n  children: [{id: "+id+"}]\nsteps:\n  - {do: kill, child: root/"+id+"}\n")
		if got := s.Tree.Children[0].ID; got != id {
			t.Errorf("id %s was read as %q", id, got)
		}
	}
}

func TestSeveralScenariosInOneFile(t *testing.T) {
	for _, text := range []string{
		"tree: {id: a}\n---\ntree: {id: b}\n",
		"- tree: {id: a}\n\n- tree: {id: b}\n",
		"\ufeff{\"tree\": {\"id\": \"a\"}}\r\n\r\n\ufeff{\"tree\": {\"id\": \"b\"}}\r\n",
	} {
		found, err := scenarios.Parse("in", []byte(text))
		if err != nil || len(found) != 2 || found[0].Tree.ID != "a" || found[1].Tree.ID != "b" || found[1].Line != 3 {
			t.Errorf("%q: got %+v, %v; want a, and b on line 3", text, found, err)
		}
	}
}

func TestElixirDefaults(t *testing.T) {
	s := parseOne(t, "defaults: elixir\ntree: {id: r, strategy: :one_for_all, children: [{id: s, type: supervisor, strategy: :one_for_one, max_seconds: 9}]}")
	want := []model.Flags{{Intensity: 3, Period: 5 * time.Second, Strategy: model.OneForAll}, {Intensity: 3, Period: 9 * time.Second}}
	if diff := cmp.Diff(want, []model.Flags{s.Tree.Flags, s.Tree.Children[0].Flags}); diff != "" {
		t.Error(diff)
	}
	roundTrip(t, s)
}

func TestSeedsInDecimalOrHex(t *testing.T) {
	for text, want := range map[string]uint64{"010": 10, `"42"`: 42, "0x2A": 42, "1_000": 1000, "18446744073709551615": 1<<64 - 1} {
		if got := parseOne(t, "tree: {id: r}\nfailure: {seed: "+text+"}").Failure.Seed; got != want {
			t.Errorf("seed %s: got %d, want %d", text, got, want)
		}
	}
}

func TestExpectAsPastedBlock(t *testing.T) {
	got := parseOne(t, "tree: {id: r}\nexpect: |\n  start r ok\n\n  exit r shutdown\n  ---\n").Expect
	if diff := cmp.Diff([]string{"start r ok", "exit r shutdown"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestUnusualButValidScenariosLoad(t *testing.T) {
	for name, text := range map[string]string{
		"period 0":             "tree: {id: r, period: 0}",
		"no template":          "tree: {id: r, strategy: simple_one_for_one}\nsteps: [{do: start_child, sup: r, id: x}]",
		"two templates":        "tree: {id: r, strategy: simple_one_for_one, children: [{id: a}, {id: b, type: supervisor}]}\nsteps: [{do: start_child, sup: r, id: x}, {do: which_children, sup: r/x}]",
		"cap outside a pool":   "tree: {id: r, max_children: 1}",
		"spec keys on a root":  "tree: {id: r, type: supervisor, restart: temporary, shutdown: 5, significant: true}",
		"backoff of a subtree": "tree: {id: r, children: [{id: s, type: supervisor, backoff: {min: 1s, max: 1m}}]}",
		"empty lists":          "tree:\n  id: r\n  children:\nsteps:\nexpect:\n",
		"named before added":   "tree: {id: r}\nsteps: [{do: kill, child: r/s/w}, {do: start_child, sup: r/s, spec: {id: w}}, {do: start_child, sup: r, spec: {id: s, type: supervisor}}]",
		"worker or supervisor": "tree: {id: r, children: [{id: a}]}\nsteps: [{do: start_child, sup: r, spec: {id: a, type: supervisor}}, {do: exit, child: r/a, reason: x}, {do: count_children, sup: r/a}]",
		"pools within a pool": `tree: {id: r, strategy: simple_one_for_one, children: [{id: t, type: supervisor, strategy: simple_one_for_one, children: [{id: w}]}]}
steps: [{do: start_child, sup: r, id: a}, {do: start_child, sup: r, id: b}, {do: start_child, sup: r/a, id: x}, {do: start_child, sup: r/b, id: x}, {do: kill, child: r/b/x}]`,
	} {
		t.Run(name, func(t *testing.T) { roundTrip(t, parseOne(t, text)) })
	}
}
