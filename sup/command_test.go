//go:build unix

package sup_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// startShell starts a script as a child, and waits for its first line.
// The output ends when the script and all that it started have gone.
func startShell(t *testing.T, script string, shutdown sup.Shutdown) (root sup.Supervisor, pid int, output io.Reader, failures *int) {
	t.Helper()
	read, write, err := os.Pipe()
	must(t, err)
	t.Cleanup(func() { read.Close() })
	failures = new(int)
	root, err = sup.Start(t.Context(), sup.Spec{}, sup.WithEvents(func(e sup.Event) {
		if e.Kind == sup.EventShutdownFailed {
			*failures++
		}
	}))
	must(t, err)
	t.Cleanup(func() { _ = root.Stop(context.WithoutCancel(t.Context()), nil) })
	child, err := root.StartChild(t.Context(), sup.Child{ID: "sh", Shutdown: shutdown, Start: sup.Command(func() *exec.Cmd {
		cmd := exec.Command("sh", "-c", script)
		cmd.Stdout = write
		return cmd
	})})
	write.Close()
	must(t, err)
	must(t, read.SetReadDeadline(time.Now().Add(30*time.Second)))
	lines := bufio.NewReader(read)
	must(t, errorOf(lines.ReadString('\n')))
	return root, child.Info.(int), lines, failures
}

func TestACommandIsSignalledAndReaped(t *testing.T) {
	const stubborn = `trap '' TERM; sleep 600 & echo up; wait`
	// The subshell says "up" itself: just after the fork it still has the trap, and would swallow a signal.
	const sleeper = `(echo up; exec sleep 600) & wait`
	for name, c := range map[string]struct {
		script   string
		shutdown sup.Shutdown
		output   string
		failures int
	}{
		"dies of SIGTERM": {`echo up; exec sleep 600`, sup.Infinity, "", 0},
		"traps SIGTERM":   {`trap 'echo bye; exit 0' TERM; ` + sleeper, sup.Infinity, "bye\n", 0},
		"fails to stop":   {`trap 'exit 3' TERM; ` + sleeper, sup.Infinity, "", 1},
		"overruns":        {stubborn, sup.Within(20 * time.Millisecond), "", 1},
		"brutal kill":     {stubborn, sup.BrutalKill, "", 0},
	} {
		t.Run(name, func(t *testing.T) {
			root, pid, output, failures := startShell(t, c.script, c.shutdown)
			must(t, root.TerminateChild(t.Context(), "sh"))
			wantError(t, syscall.Kill(pid, 0), syscall.ESRCH) // a zombie would still take a signal
			rest, err := io.ReadAll(output)
			must(t, err)
			want(t, "output", string(rest), c.output)
			want(t, "shutdown errors", *failures, c.failures)
		})
	}
}

func TestACommandDiesWithAKilledSupervisor(t *testing.T) {
	root, _, output, _ := startShell(t, `trap '' TERM; echo up; sleep 600`, sup.Infinity)
	root.Kill()
	must(t, errorOf(io.ReadAll(output)))
}

func TestACommandsStatusIsItsExitReason(t *testing.T) {
	run := func(name string, args ...string) error {
		return sup.Run(t.Context(), sup.Spec{AutoShutdown: sup.AnySignificant, Children: []sup.Child{{
			ID: "job", Restart: sup.Transient, Significant: true,
			Start: sup.Command(func() *exec.Cmd { return exec.Command(name, args...) }),
		}}})
	}
	must(t, run("sh", "-c", "exit 0"))
	var exit *exec.ExitError
	if err := run("sh", "-c", "exit 7"); !errors.As(err, &exit) || exit.ExitCode() != 7 {
		t.Errorf("got %v, want exit status 7", err)
	}
	wantError(t, run(t.TempDir()+"/missing"), sup.ErrStartFailed)
}
