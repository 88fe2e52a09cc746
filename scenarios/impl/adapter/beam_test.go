package adapter

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
)

func TestTheAdaptersThatShip(t *testing.T) {
	t.Parallel()
	run, wait := sideBySide(t)
	defer wait()
	run("erlang", func(t *testing.T) {
		need(t, "erl")
		otp := opened(t)(Erlang(t.Context(), ""))
		checkAdapter(t, otp, max(259, len(recordings(t))))
		t.Run("has the listed faults", func(t *testing.T) { checkFindings(t, otp, "OTP", "25", append(otpBreaks, "supervisor-crash")) })
		t.Run("gives its own reasons", func(t *testing.T) {
			checkReasons(t, otp)
			if strings.HasPrefix(otp.Info().Version, "OTP 25.") {
				wantReason(t, otp, model.Exited, `function_clause in \w+:\S+ \(\w+\.erl:\d+\), called by `, `
tree: {id: root, strategy: simple_one_for_one, children: [{id: conn, on_start: [ok, ignore]}]}
steps: [{do: start_child, sup: root, id: c1}, {do: exit, child: root/c1, reason: boom}]`)
			}
		})
	})
	run("elixir", func(t *testing.T) {
		need(t, "elixir")
		elixir := opened(t)(Open(t.Context(), "elixir"))
		checkAdapter(t, elixir, 120)
		t.Run("has the listed faults", func(t *testing.T) { checkFindings(t, elixir, "Elixir", "1.14", elixirBreaks) })
		t.Run("gives its own reasons", func(t *testing.T) { checkReasons(t, elixir) })
	})
	run("sim:erlang", func(t *testing.T) {
		need(t, "erl")
		otp := opened(t)(Open(t.Context(), "sim:erlang"))
		checkAdapter(t, otp, max(259, len(recordings(t))))
		checkScheduled(t, otp)
		t.Run("replays what a release saved", func(t *testing.T) { checkReleasedFailures(t, otp) })
		t.Run("gives its own reasons", func(t *testing.T) { checkReasons(t, otp) })
	})
	run("the example", func(t *testing.T) {
		need(t, "node")
		node := opened(t)(Exec(t.Context(), "node node/adapter.js"))
		checkAdapter(t, node, 100)
		checkScheduled(t, node)
	})
	run("node on the real clock", func(t *testing.T) {
		need(t, "node")
		node := opened(t)(Exec(t.Context(), "node testdata/real_clock.js"))
		checkAdapter(t, node, 100)
		wantReason(t, node, model.Started, "a failed to start", "tree: {id: root, children: [{id: a, on_start: [error]}]}")
	})
}

func checkReasons(t *testing.T, beam impl.Implementation) {
	wantReason(t, beam, model.Started, "duplicate_child_name", "tree: {id: root, children: [{id: a}, {id: a}]}")
	wantReason(t, beam, model.Replied, "supsim_start_failed",
		"{tree: {id: root}, steps: [{do: start_child, sup: root, spec: {id: a, on_start: [error]}}]}")
}

func wantReason(t *testing.T, i impl.Implementation, kind model.Kind, pattern, scenario string) {
	t.Helper()
	var reasons string
	for _, e := range play(t, i, scenario).Events {
		if e.Kind == kind {
			reasons += string(e.Reason) + "\n"
		}
	}
	if !regexp.MustCompile(pattern).MatchString(reasons) {
		t.Errorf("no %s event has a reason like %s:\n%s", kind, pattern, reasons)
	}
}

// compileErlang compiles modules, and returns the value of ERL_FLAGS that finds them.
func compileErlang(t *testing.T, arguments ...string) string {
	t.Helper()
	need(t, "erlc")
	dir := t.TempDir()
	if out, err := exec.Command("erlc", append([]string{"-o", dir}, arguments...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return "-pa " + filepath.ToSlash(dir)
}

func TestASupervisorThatSpinsCostsOnlyItsScenario(t *testing.T) {
	t.Setenv("ERL_FLAGS", compileErlang(t, "testdata/spinner.erl"))
	t.Chdir(t.TempDir())
	spinner := opened(t)(Erlang(t.Context(), "spinner"))
	if features := spinner.Info().Dialect.Features; features&(model.HasNames|model.HasCall(model.StartChild)) != 0 {
		t.Errorf("the module exports no calls, yet declares %v", features.Words())
	}

	spinner.(implementation).first.limits.spin = 600 * time.Millisecond
	trace := play(t, spinner, "tree: {id: root, children: [{id: spin}]}")
	if v := model.Check(trace); ending(trace) != model.Stuck || v.Rule != "stop-request" && trace.Dialect.Slack < 600*time.Millisecond {
		t.Errorf("%+v\n%s", v, listing(trace))
	}

	spinner.(implementation).first.limits = defaultLimits
	next := parse(t, "{tree: {id: root, children: [{id: a}]}, expect: [start root/a ok, start root ok, exit root/a shutdown, exit root shutdown]}")
	if err := playAsRecorded(t.Context(), spinner, next); err != nil {
		t.Error(err)
	}
	spinner.Close()
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("the adapter left %v behind", left)
	}
}

func TestAMissingModuleIsNamed(t *testing.T) {
	t.Parallel()
	need(t, "erl")
	_, err := Erlang(t.Context(), "no'such module")
	wantFailure(t, err, "cannot load the module no'such module", "ERL_FLAGS")
}

func TestAMissingRuntimeIsNamed(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, err := Erlang(t.Context(), "")
	wantFailure(t, err, `"erl"`, "erlang-base")
	_, err = Open(t.Context(), "elixir")
	wantFailure(t, err, `"elixir"`, "install it")
}

func wantFailure(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !errors.Is(err, ErrFailed) {
		t.Fatalf("got %v, want ErrFailed", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q:\n%v", part, err)
		}
	}
	if len(err.Error()) > 20_000 || strings.ContainsRune(err.Error(), '\x1b') {
		t.Errorf("the error is unfit for a terminal: %.300q", err)
	}
}

func TestACallbackModuleIsNoSupervisor(t *testing.T) {
	t.Parallel()
	need(t, "erl")
	if _, err := Erlang(t.Context(), "logger_sup"); err == nil || errors.Is(err, ErrFailed) || !strings.Contains(err.Error(), "simrun import erlang:logger_sup") {
		t.Errorf("got %v", err)
	}
}
