package adapter

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
)

// edit is a change of one text in the example supervisor, or in its adapter for the real clock.
type edit struct{ file, old, new string }

// playEdited has the harness play a scenario on a copy of those two with one edit.
func playEdited(t *testing.T, e edit, scenario string) (*harness.Run, error) {
	t.Helper()
	dir := t.TempDir()
	for _, folder := range []string{"node", "testdata"} {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(folder)); err != nil {
			t.Fatal(err)
		}
	}
	source, err := os.ReadFile(filepath.Join(dir, e.file))
	if err != nil || strings.Count(string(source), e.old) != 1 {
		t.Fatalf("%s does not have %q once: %v", e.file, e.old, err)
	}
	if err := os.WriteFile(filepath.Join(dir, e.file), []byte(strings.Replace(string(source), e.old, e.new, 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	h := harness.Harness{Impl: opened(t)(Exec(t.Context(), `node "`+filepath.Join(dir, adapterFile)+`"`))}
	return h.Play(t.Context(), parse(t, scenario), 0)
}

const (
	adapterFile    = "testdata/real_clock.js"
	supervisorFile = "node/supervisor.js"

	crashes   = "tree: {id: root, children: [{id: a}]}\nsteps: [{do: exit, child: root/a, reason: boom}]"
	givesUp   = "tree: {id: root, intensity: 0, children: [{id: a}]}\nsteps: [{do: exit, child: root/a, reason: boom}]"
	nested    = "tree: {id: root, children: [{id: s, type: supervisor, children: [{id: a}]}]}"
	failsOnce = "tree: {id: root, intensity: 2, children: [{id: a, on_start: [ok, error, ok]}]}\nsteps: [{do: exit, child: root/a, reason: boom}]"
)

func TestAnAdapterThatDoesNotPlayThePlanIsAtFault(t *testing.T) {
	t.Parallel()
	need(t, "node")
	for name, c := range map[string]struct{ old, new, scenario, want string }{
		"ignores exit":      {"if (child instanceof Worker) this", "if (false) this", crashes, "step 1 (exit root/a"},
		"changes a reason":  {"child, command.reason)", "child, 'crash')", crashes, "to end with crash"},
		"ok for error":      {"'crash' ? 'error' : script.result", "'crash' ? 'error' : 'ok'", failsOnce, "attempt 1: error"},
		"counts no attempt": {"attempt + 1", "attempt", failsOnce, "attempt 1: error"},
		"ignores stop":      {"case 'call':", "case 'call': if (command.op === 'stop') break;", crashes, "the final step"},
		"ignores wait":      {"this.sleep(command.for)", "0", nested + "\nsteps: [{do: wait, for: 1m}]", "wait for 1m"},
		"never hangs":       {"if (this.script.hang) return;", "", "tree: {id: root, children: [{id: a, on_shutdown: [hang]}]}", "attempt 0: hang"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := playEdited(t, edit{adapterFile, c.old, c.new}, c.scenario)
			if err == nil || !strings.Contains(err.Error(), "did not play the plan") || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want an error with %q", err, c.want)
			}
		})
	}
}

func TestAMistakeInAnAdapterGetsAHint(t *testing.T) {
	t.Parallel()
	need(t, "node")
	const started = "this.report('started',"
	run, wait := sideBySide(t)
	defer wait()
	for name, c := range map[string]struct {
		edit
		scenario, hint string
	}{
		"the root is never started":  {edit{adapterFile, started, "if (by) " + started}, crashes, "never reported for the supervisor root."},
		"a subtree is never started": {edit{adapterFile, started, "if (tree.id !== 's') " + started}, nested, "never reported for the supervisor root/s."},
		"started comes too soon":     {edit{adapterFile, "await child.start(", "child.start("}, crashes, "before its children had started"},
		"a fault ends nobody":        {edit{adapterFile, "child.end(reason);", ""}, strings.Replace(crashes, "{id: a}", "{id: a, shutdown: 10ms}", 1), "not as exited"},
		"idle comes too soon":        {edit{adapterFile, "await this.sleep(0);", ""}, crashes, "idle may have come too soon"},
		"a signal is not mapped":     {edit{supervisorFile, "process.signal('shutdown')", "process.signal('SIGTERM')"}, crashes, "SIGTERM may be"},
		"giving up is not mapped": {edit{supervisorFile, "intensity) return this.#shutDown('shutdown')", "intensity) return this.#shutDown('too many')"},
			givesUp, "too many may be"},

		"no start, on a busy machine": {edit{adapterFile, started, "if (!by) this.stall = 5000; else " + started}, crashes, "never reported for the supervisor root."},
		"no end, on a busy machine":   {edit{adapterFile, "child.end(reason);", "this.stall = 5000;"}, strings.Replace(crashes, "{id: a}", "{id: a, shutdown: 10ms}", 1), "not as exited"},

		"the supervisor never restarts": {edit{supervisorFile, "restart === 'permanent' ||", ""}, crashes, ""},
		"the supervisor skips a child":  {edit{supervisorFile, "this.#startAll(this.#children)", "this.#startAll([])"}, crashes, ""},
		"the supervisor crashes": {edit{supervisorFile, "const clean =", "return this.end('TypeError'); const clean ="},
			strings.Replace(crashes, "{id: a}", "{id: a}, {id: b}", 1), ""},
		"it crashes with no child left": {edit{supervisorFile, "const clean =", "return this.end('TypeError'); const clean ="}, crashes, ""},
		"the supervisor kills":          {edit{supervisorFile, "shutdown === 'brutal_kill'", "true"}, crashes, ""},
	} {
		run(name, func(t *testing.T) {
			r, err := playEdited(t, c.edit, c.scenario)
			if err != nil {
				t.Fatal(err)
			}
			if r.Verdict.Outcome != model.Violates || (r.Hint == "") != (c.hint == "") || !strings.Contains(r.Report(), c.hint) {
				t.Errorf("want a violation with the hint %q, got\n%s", c.hint, r.Report())
			}
		})
	}
}
