//go:build unix

package sup_test

import (
	"context"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

func TestAProgramIsStoppedWithItsSignal(t *testing.T) {
	for name, c := range map[string]struct {
		script   string
		failures int
	}{
		"traps it":                {trapping("USR1", `:`), 0},
		"dies of it":              {`: >up; exec sleep 600`, 0},
		"dies of another instead": {trapping("USR1", `kill -TERM $$`), 1},
	} {
		t.Run(name, func(t *testing.T) {
			d := newShellDir(t)
			program := sup.Program{Command: d.command(c.script), StopSignal: syscall.SIGUSR1}
			root, failures := d.supervise(oneCommand(program, sup.Infinity), sup.EventShutdownFailed)
			d.await("up")
			must(t, root.TerminateChild(t.Context(), "app"))
			want(t, "shutdown errors", len(failures), c.failures)
		})
	}
}

func TestAFaultyProgramIsRefused(t *testing.T) {
	wantError(t, oneCommand(sup.Program{}, sup.Infinity).Check(), sup.ErrInvalidSpec)
	program := sup.Program{Command: func() *exec.Cmd { return exec.Command("true") }, StopSignal: syscall.Signal(0)}
	wantError(t, errorOf(sup.Start(t.Context(), oneCommand(program, sup.Infinity))), sup.ErrStartFailed)
}

func TestTheNextSiblingWaitsUntilAProgramIsReady(t *testing.T) {
	d := newShellDir(t)
	spec := oneCommand(sup.Program{
		Command: d.command(`sleep 0.05; : >up; exec sleep 600`),
		Ready: func(context.Context) error {
			d.await("up")
			return nil
		},
	}, sup.Infinity)
	spec.Children = append(spec.Children, sup.Child{ID: "next", Start: sup.Setup(func(context.Context) (sup.Func, error) {
		want(t, "up when the next starts", d.has("up"), true)
		return idle, nil
	})})
	root, _ := d.supervise(spec, sup.EventShutdownFailed)
	d.stop(root)
}

func TestAProgramThatEndsBeforeItIsReadyFailsToStart(t *testing.T) {
	d := newShellDir(t)
	start := func(script string) error {
		return errorOf(sup.Start(t.Context(), oneCommand(sup.Program{Command: d.command(script), Ready: idle}, sup.Infinity)))
	}
	wantError(t, start(`exit 0`), sup.ErrStartFailed)
	wantExitStatus(t, start(`exit 7`), 7)
}

func TestAProgramThatIsNotReadyIsStopped(t *testing.T) {
	for name, c := range map[string]struct {
		script   string
		shutdown sup.Shutdown
		ready    func() error
		drained  bool
	}{
		"politely":        {trapping("TERM", `: >drained`), sup.Infinity, func() error { return errBoom }, true},
		"within its time": {`trap '' TERM; : >up; exec sleep 600`, sup.Within(time.Millisecond), func() error { return errBoom }, false},
		"after a panic":   {`: >up; exec sleep 600`, sup.Infinity, func() error { panic(errBoom) }, false},
	} {
		t.Run(name, func(t *testing.T) {
			d := newShellDir(t)
			program := sup.Program{Command: d.command(`echo $$ >pid; ` + c.script), Ready: func(context.Context) error {
				d.await("up")
				return c.ready()
			}}
			wantError(t, errorOf(sup.Start(t.Context(), oneCommand(program, c.shutdown))), sup.ErrStartFailed)
			wantError(t, syscall.Kill(d.pid(), 0), syscall.ESRCH)
			want(t, "drained", d.has("drained"), c.drained)
		})
	}
}

func TestAStopEndsTheWaitForReadiness(t *testing.T) {
	d := newShellDir(t)
	root, failures := d.supervise(sup.Spec{}, sup.EventStartFailed)
	program := sup.Program{Command: d.command(trapping("TERM", `: >drained`)), Ready: idle}
	started := make(chan error)
	go func() {
		started <- errorOf(root.StartChild(t.Context(), sup.Child{ID: "app", Start: program, Shutdown: sup.Infinity}))
	}()
	d.await("up")
	d.stop(root)
	wantError(t, <-started, sup.ErrStartFailed)
	want(t, "drained", d.has("drained"), true)
	want(t, "reports of a failed start", len(failures), 0)
}
