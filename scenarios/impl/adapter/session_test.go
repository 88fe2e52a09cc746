//go:build unix

package adapter

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/internal/pool"
)

const sayHello = `echo '{"protocol":1,"slack":100}'; `

// witness returns a file for processes to inherit, and a check that all who did have ended.
func witness(t *testing.T) (*os.File, func()) {
	t.Helper()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	return w, func() {
		t.Helper()
		defer r.Close()
		w.Close()
		_ = r.SetReadDeadline(time.Now().Add(30 * time.Second))
		if _, err := io.ReadAll(r); err != nil {
			t.Errorf("a process is left: %v", err)
		}
	}
}

// fake starts a shell script as an adapter, with a child of its own that ignores polite signals.
func fake(ctx context.Context, script string, inherited *os.File, l limits) (impl.Implementation, error) {
	cmd := pool.Shell("trap '' HUP INT TERM; sleep 100 >/dev/null 2>&1 & echo last words >&2; " + script)
	cmd.ExtraFiles = []*os.File{inherited}
	return open(ctx, func(ctx context.Context) (*session, error) {
		return connect(ctx, program{name: "fake", cmd: cmd, limits: l})
	})
}

func TestAFaultyAdapterGivesAClearErrorAndLeavesNoProcess(t *testing.T) {
	t.Parallel()
	const (
		ready    = sayHello + "read start; "
		virtual  = `echo '{"protocol":1,"clock":"virtual","scheduled":true}'; read start; `
		inited   = `{"at":0,"event":"inited","proc":1,"result":"error"`
		starting = `echo '{"run":1,"at":0,"event":"starting","proc":1,"node":1}'; `
	)
	silent := limits{hello: time.Second, end: time.Second, spin: time.Second, virtual: time.Minute, choices: 10_000, longLines: 1 << 20}
	silentLater := silent
	silentLater.hello = time.Minute
	run, wait := sideBySide(t)
	defer wait()
	for _, c := range []struct {
		name, script, want string
		limits             *limits
	}{
		{"is missing", "no-such-adapter", "no-such-adapter", nil},
		{"dies at once", "exit 7", "exit status 7", nil},
		{"dies in a run", ready + "kill -9 $$", "signal: killed", nil},
		{"dies and leaves its output to a child", ready + "sleep 100 & exit 5", "exit status 5", nil},
		{"dies in a line", ready + `printf '{"run":1'`, "line 2", nil},
		{"closes its output", ready + "exec >&-; wait", "closed its standard output", nil},
		{"never says hello", "wait", "no hello in 1s", &silent},
		{"hangs in a run", sayHello + "wait", "it hangs: run 1", &silentLater},
		{"floods with blank lines", "yes ''", "no hello", &silent},
		{"floods with one line", "cat /dev/zero", "longer than 16 MiB", nil},
		{"floods with events", ready + starting + `yes '{"run":1,"at":0,"event":"inited","proc":1,"result":"error"}'`, "it floods", &silentLater},
		{"floods with choices", virtual + `yes '{"event":"chose","choices":[` + strings.Repeat("0,", 999) + `0]}'`, "choices with no other event", &silentLater},
		{"floods with long lines", virtual + starting + "yes '" + inited + `,"reason":"` + strings.Repeat("x", 50_000) + `"}'`, "MiB in long lines", &silentLater},
		{"floods with answers", virtual + starting + "yes '" + inited + "}\n" + `{"at":0,"event":"idle"}'`, "it floods", &silentLater},
		{"floods its standard error", "yes | head -c 300000 >&2; echo last words >&2", "the end of its standard error", nil},
		{"prints a banner", `printf 'Welcome\033[2J\n'; wait`, `Welcome\x1b[2J`, nil},
		{"prints bytes", ready + `printf '{\377}\n'; wait`, "not UTF-8", nil},
		{"is too new", `echo '{"protocol":2,"more":1}'; wait`, "speaks protocol 2", nil},
		{"invents a run", ready + `echo '{"run":9,"at":0,"event":"idle"}'; wait`, "run 9 has not begun", nil},
		{"ends unasked", ready + `echo '{"run":1,"at":0,"event":"ended"}'; wait`, "not told to end", nil},
		{"starts nothing", ready + `echo '{"run":1,"at":0,"event":"idle"}'; wait`, "root's start", nil},
	} {
		run(c.name, func(t *testing.T) {
			inherited, wantNoProcess := witness(t)
			defer wantNoProcess()
			l := defaultLimits
			if c.limits != nil {
				l = *c.limits
			}
			i, err := fake(t.Context(), c.script, inherited, l)
			if err == nil {
				defer i.Close()
				plan := parse(t, "{max_starts: 10, tree: {id: root}}").Plan
				_, err = i.NewPlayer().Play(t.Context(), plan, nil)
				if _, again := i.NewPlayer().Play(t.Context(), plan, nil); !errors.Is(again, err) {
					t.Errorf("the next play gave %v", again)
				}
			}
			wantFailure(t, err, c.want, "last words")
		})
	}
}

func TestCloseLeavesNoProcess(t *testing.T) {
	t.Parallel()
	inherited, wantNoProcess := witness(t)
	i := opened(t)(fake(t.Context(), sayHello+"wait", inherited, defaultLimits))
	i.Close()
	wantNoProcess()
	if _, err := i.NewPlayer().Play(t.Context(), parse(t, "tree: {id: root}").Plan, nil); err == nil {
		t.Error("a closed adapter played")
	}
}

func TestGivingUpOnTheHelloLeavesNoProcess(t *testing.T) {
	t.Parallel()
	inherited, wantNoProcess := witness(t)
	defer wantNoProcess()
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := fake(ctx, "wait", inherited, defaultLimits); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestDyingOfASignalLeavesNoProcess(t *testing.T) {
	t.Parallel()
	if os.Getenv("SUPSIM_TEST_VICTIM") != "" {
		opened(t)(fake(t.Context(), sayHello+"wait", os.NewFile(3, "witness"), defaultLimits))
		fmt.Println("connected")
		time.Sleep(time.Minute)
	}
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		inherited, wantNoProcess := witness(t)
		victim := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		victim.Env, victim.ExtraFiles = append(os.Environ(), "SUPSIM_TEST_VICTIM=1"), []*os.File{inherited}
		out, err := victim.StdoutPipe()
		if err != nil {
			t.Fatal(err)
		}
		if err := victim.Start(); err != nil {
			t.Fatal(err)
		}
		if line, err := bufio.NewReader(out).ReadString('\n'); line != "connected\n" {
			t.Errorf("got %q, %v", line, err)
		}
		_ = victim.Process.Signal(signal)
		// A shell starts background jobs with SIGINT ignored.
		fallback := time.AfterFunc(2*time.Second, func() { _ = victim.Process.Kill() })
		_ = victim.Wait()
		fallback.Stop()
		wantNoProcess()
	}
}

func TestAStallWidensTheSlack(t *testing.T) {
	t.Parallel()
	need(t, "node")
	node := opened(t)(Exec(t.Context(), "exec node testdata/real_clock.js"))
	process := node.(implementation).first.cmd.Process
	time.AfterFunc(400*time.Millisecond, func() {
		_ = process.Signal(syscall.SIGSTOP)
		time.Sleep(time.Second)
		_ = process.Signal(syscall.SIGCONT)
	})
	trace := play(t, node, "tree: {id: root, children: [{id: a, shutdown: 900ms, on_shutdown: [hang]}]}")
	if v := model.Check(trace); v.Outcome != model.Conforms || ending(trace) != model.Finished {
		t.Errorf("%+v with slack %v\n%s", v, trace.Dialect.Slack, listing(trace))
	}
}

func TestPlayRefusesWhatIsNotDeclared(t *testing.T) {
	t.Parallel()
	i := opened(t)(Exec(t.Context(), sayHello+"cat >/dev/null"))
	_, err := i.NewPlayer().Play(t.Context(), parse(t, "tree: {id: root, strategy: one_for_all}").Plan, nil)
	if err == nil || errors.Is(err, ErrFailed) || !strings.Contains(err.Error(), "one_for_all") {
		t.Errorf("got %v", err)
	}
}
