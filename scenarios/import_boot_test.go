package scenarios_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios"
)

func writeFiles(t *testing.T, files map[string]string) {
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func bootsAs(t *testing.T, source, file string, configs ...string) {
	got, _, err := scenarios.ImportBooted(t.Context(), source, "", configs)
	if err != nil {
		t.Fatal(err)
	}
	want, _ := os.ReadFile(file)
	if diff := cmp.Diff(withoutTimes(t, want), withoutTimes(t, got)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	expected, _ := scenarios.Parse(file, want)
	measured, _ := scenarios.Parse(source, got)
	for i, n := range expected[0].Tree.Children {
		if m := measured[0].Tree.Children[i]; m.StartAt(0).After < n.StartAt(0).After || m.StopAt(0).After < n.StopAt(0).After {
			t.Errorf("%s takes %v to start and %v to stop, which is less than it sleeps", m.ID, m.OnStart, m.OnShutdown)
		}
	}
}

// withoutTimes drops what a busy machine changes.
func withoutTimes(t *testing.T, file []byte) string {
	if _, err := scenarios.Parse("booted", file); err != nil {
		t.Fatal(err)
	}
	return measuredTime.ReplaceAllString(string(file), "")
}

var measuredTime = regexp.MustCompile(`(,|\n) +on_\w+: \[\{after: [^}]*\}\]`)

func TestBootOfErlang(t *testing.T) {
	testdata := compile(t, "erlc", "depot.erl")
	writeFiles(t, map[string]string{"sys.config": "[{depot, [{intensity, 7}]}]."})
	bootsAs(t, "erlang:depot", filepath.Join(testdata, "depot.yaml"), "sys.config")
}

func TestLongBootOfElixir(t *testing.T) {
	long(t)
	testdata := compile(t, "elixirc", "market.ex")
	writeFiles(t, map[string]string{
		"bus.app":     `{application, bus, [{mod, {'Elixir.Market.Bus', []}}]}.`,
		"market.app":  `{application, market, [{applications, [bus]}, {mod, {'Elixir.Market.Application', []}}]}.`,
		"config.exs":  "import Config\nconfig :market, :root, max_restarts: 6",
		"runtime.exs": "import Config\nconfig :market, :root, max_seconds: 9",
	})
	bootsAs(t, "elixir:Market.Application", filepath.Join(testdata, "market.yaml"), "config.exs", "runtime.exs")
	if _, _, err := scenarios.Import(t.Context(), "elixir:Market.Application", "", nil); !strings.Contains(fmt.Sprint(err), "--boot") {
		t.Errorf("the plain import gives %v, and does not point to --boot", err)
	}
}

func TestLongBootSaysWhatIsWrong(t *testing.T) {
	long(t)
	compile(t, "erlc", "depot.erl")
	writeFiles(t, map[string]string{"lacking.app": `{application, lacking, [{applications, [absent]}, {mod, {lacking, []}}]}.`})
	for _, c := range []struct{ source, argument, want string }{
		{"depot", "fails", "root/inner/db fails to start: no_database (depot.erl:"},
		{"depot", "unknown", "its start fails: function_clause (depot.erl:"},
		{"depot", "crashes", "its root ends with shutdown, and the first to crash is root/db: lost_connection"},
		{"lacking", "", "it needs absent, which is not on the code path"},
		{"kernel", "", "kernel is part of the VM"},
	} {
		file, _, err := scenarios.ImportBooted(t.Context(), "erlang:"+c.source, c.argument, nil)
		if got := fmt.Sprint(err, string(file)); !strings.Contains(got, c.want) {
			t.Errorf("%+v gives %s", c, got)
		}
	}
}

func TestLongBootLeavesNothingBehind(t *testing.T) {
	long(t)
	compile(t, "erlc", "depot.erl")
	t.Setenv("ERL_AFLAGS", "-sname depot")
	for _, kind := range []string{"program", "start_hangs", "stop_hangs"} {
		ctx, cancel := context.WithTimeout(t.Context(), 8*time.Second)
		_, _, err := scenarios.ImportBooted(ctx, "erlang:depot", kind, nil)
		if cancel(); (err == nil) != (kind == "program") {
			t.Errorf("%s: %v", kind, err)
		}
		var vm, program int
		var node string
		text, _ := os.ReadFile("pids")
		if _, err := fmt.Sscan(string(text), &vm, &program, &node); err != nil || node != "nonode@nohost" {
			t.Fatalf("%s: the worker wrote %q", kind, text)
		}
		for _, pid := range []int{vm, program} {
			if !endsSoon(pid) {
				t.Errorf("%s: process %d is left", kind, pid)
			}
		}
	}
}

// endsSoon gives the system time to reap an orphan.
func endsSoon(pid int) bool {
	for range 100 {
		if process, err := os.FindProcess(pid); err != nil || process.Signal(syscall.Signal(0)) != nil {
			return true
		}
		time.Sleep(50 * time.Millisecond)
	}
	return false
}
