//go:build unix

package sup_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/sup"
)

// shellDir is a directory in which scripts run, and make files to say how far they are.
type shellDir struct {
	*testing.T
	path string
}

func newShellDir(t *testing.T) shellDir { return shellDir{t, t.TempDir()} }

// awaitUp is a script that waits for the file "up".
const awaitUp = `until [ -e up ]; do sleep 0.01; done; `

// trapping returns a script that makes the file "up", and runs onSignal and exits when it gets signal.
func trapping(signal, onSignal string) string {
	return `trap '` + onSignal + `; exit 0' ` + signal + `; : >up; while :; do sleep 0.01; done`
}

func (d shellDir) command(script string, changes ...func(*exec.Cmd)) sup.Command {
	return func() *exec.Cmd {
		cmd := exec.Command("sh", "-c", script)
		cmd.Dir = d.path
		for _, change := range changes {
			change(cmd)
		}
		return cmd
	}
}

func (d shellDir) has(name string) bool {
	_, err := os.Stat(filepath.Join(d.path, name))
	return err == nil
}

func (d shellDir) until(what string, holds func() bool) {
	d.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (d shellDir) await(name string) {
	d.Helper()
	d.until(name, func() bool { return d.has(name) })
}

// pid returns the process id that a script writes to the file "pid".
func (d shellDir) pid() (pid int) {
	d.Helper()
	d.until("a pid", func() bool {
		text, _ := os.ReadFile(filepath.Join(d.path, "pid"))
		pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
		return pid > 0
	})
	return pid
}

// supervise starts a supervisor, and returns its reports of one kind.
func (d shellDir) supervise(spec sup.Spec, kind sup.EventKind, options ...sup.Option) (sup.Supervisor, chan sup.Event) {
	d.Helper()
	events := make(chan sup.Event, 100)
	root, err := sup.Start(d.Context(), spec, append(options, sup.WithEvents(func(e sup.Event) {
		if e.Kind == kind {
			events <- e
		}
	}))...)
	must(d, err)
	d.Cleanup(root.Kill)
	return root, events
}

func (d shellDir) stop(root sup.Supervisor) {
	d.Helper()
	ctx, cancel := context.WithTimeout(d.Context(), 30*time.Second)
	defer cancel()
	must(d, root.Stop(ctx, nil))
}

func oneCommand(start sup.Starter, shutdown sup.Shutdown) sup.Spec {
	return sup.Spec{Children: []sup.Child{{ID: "app", Start: start, Shutdown: shutdown, Restart: sup.Temporary}}}
}

func wantExitStatus(t *testing.T, err error, status int) {
	t.Helper()
	if exit := new(exec.ExitError); !errors.As(err, &exit) || exit.ExitCode() != status {
		t.Errorf("got %v, want exit status %d", err, status)
	}
}

// lifeline returns a change that hands a pipe to a command, and a check that all who inherited it have ended.
func lifeline(t *testing.T) (hand func(*exec.Cmd), wantEnded func()) {
	read, write, err := os.Pipe()
	must(t, err)
	t.Cleanup(func() { read.Close() })
	return func(cmd *exec.Cmd) { cmd.ExtraFiles = []*os.File{write} }, func() {
		t.Helper()
		write.Close()
		must(t, read.SetReadDeadline(time.Now().Add(30*time.Second)))
		if _, err := read.Read(make([]byte, 1)); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Error("a process of the group still runs")
		}
	}
}

func TestAGroupIsStoppedPolitelyWhenItsLeaderEndsByItself(t *testing.T) {
	for _, shutdown := range []sup.Shutdown{sup.Within(time.Minute), sup.Infinity} {
		d := newShellDir(t)
		script := `(` + trapping("TERM", `sleep 0.05; : >drained`) + `) & ` + awaitUp + `exit 7`
		_, ends := d.supervise(oneCommand(d.command(script), shutdown), sup.EventTerminated)
		wantExitStatus(t, (<-ends).Err, 7)
		want(t, "drained", d.has("drained"), true)
	}
}

func TestTheRestOfAGroupIsKilledAfterTheShutdownTimeOnTheTreesClock(t *testing.T) {
	d, mock := newShellDir(t), clock.NewMock()
	hand, wantEnded := lifeline(t)
	script := `(trap ': >asked' TERM; : >up; while :; do sleep 0.01; done) & ` + awaitUp + `exit 7`
	_, ends := d.supervise(oneCommand(d.command(script, hand), sup.Within(time.Hour)), sup.EventTerminated, sup.WithClock(mock))
	d.await("asked")
	want(t, "ends within the shutdown time", len(ends), 0)
	d.until("the kill", func() bool {
		mock.Add(time.Hour)
		return len(ends) > 0
	})
	wantExitStatus(t, (<-ends).Err, 7)
	wantEnded()
}

func TestBrutalKillGivesTheRestOfAGroupNoSignal(t *testing.T) {
	d := newShellDir(t)
	hand, wantEnded := lifeline(t)
	script := `(` + trapping("TERM", `: >asked`) + `) & ` + awaitUp
	_, ends := d.supervise(oneCommand(d.command(script, hand), sup.BrutalKill), sup.EventTerminated)
	must(t, (<-ends).Err)
	wantEnded()
	want(t, "asked", d.has("asked"), false)
}

func TestAGroupThatOutlastsItsLeaderAndItsTimeIsKilledAndReported(t *testing.T) {
	d := newShellDir(t)
	hand, wantEnded := lifeline(t)
	script := `(trap '' TERM; : >up; exec sleep 600) & wait`
	root, failures := d.supervise(oneCommand(d.command(script, hand), sup.Within(50*time.Millisecond)), sup.EventShutdownFailed)
	d.await("up")
	must(t, root.TerminateChild(t.Context(), "app"))
	wantEnded()
	if len(failures) != 1 {
		t.Fatalf("got %d reports, want 1", len(failures))
	}
	wantError(t, (<-failures).Err, sup.ErrKilled)
}

func TestASuspendedGroupIsContinued(t *testing.T) {
	d := newShellDir(t)
	script := `echo $$ >pid; (` + trapping("TERM", `: >drained`) + `) & wait`
	root, _ := d.supervise(oneCommand(d.command(script), sup.Infinity), sup.EventShutdownFailed)
	d.await("up")
	must(t, syscall.Kill(-d.pid(), syscall.SIGSTOP))
	d.stop(root)
	want(t, "drained", d.has("drained"), true)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }

func TestAPoolsCommandsAreKilledSideBySide(t *testing.T) {
	const size = 20
	for _, shutdown := range []sup.Shutdown{sup.BrutalKill, sup.Within(10 * time.Millisecond)} {
		d := newShellDir(t)
		// A kill waits a while for the output, and this writer holds that up until all the processes have gone.
		writing, release := make(chan struct{}, size), make(chan struct{})
		blocked := writerFunc(func(b []byte) (int, error) {
			writing <- struct{}{}
			<-release
			return len(b), nil
		})
		root, kills := d.supervise(sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{
			Shutdown: shutdown,
			Start: sup.From(func(int) sup.Command {
				return d.command(`trap '' TERM; echo up; exec sleep 600`, func(cmd *exec.Cmd) { cmd.Stdout = blocked })
			}),
		}}}, sup.EventAbandoned)
		var pids []int
		for i := range size {
			child, err := sup.PoolOf[int](root).StartChild(t.Context(), i)
			must(t, err)
			pids = append(pids, child.Info.(int))
			<-writing
		}
		stopped := make(chan error, 1)
		go func() { stopped <- root.Stop(t.Context(), nil) }()
		d.until("all to be killed", func() bool {
			for len(pids) > 0 && syscall.Kill(pids[0], 0) != nil {
				pids = pids[1:]
			}
			return len(pids) == 0
		})
		close(release)
		want(t, "overran", errors.Is(<-stopped, sup.ErrKilled), shutdown != sup.BrutalKill)
		want(t, "kills reported", (<-kills).Count, size)
	}
}
