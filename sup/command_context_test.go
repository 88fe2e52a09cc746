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

func (d shellDir) commandContext(ctx context.Context, script string, change func(*exec.Cmd)) sup.Command {
	return func() *exec.Cmd {
		cmd := exec.CommandContext(ctx, "sh", "-c", script)
		cmd.Dir = d.path
		change(cmd)
		return cmd
	}
}

func cancelWith(signal syscall.Signal, waitDelay time.Duration) func(*exec.Cmd) {
	return func(cmd *exec.Cmd) {
		cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(signal) }, waitDelay
	}
}

func TestACommandWithTheContextOfRunStopsInItsTurnAndInItsTime(t *testing.T) {
	for name, change := range map[string]func(*exec.Cmd){
		"as it comes":     func(*exec.Cmd) {},
		"with WaitDelay":  shortWaitDelay,
		"with a Cancel":   cancelWith(syscall.SIGTERM, time.Millisecond),
		"with nil Cancel": func(cmd *exec.Cmd) { cmd.Cancel = nil },
	} {
		t.Run(name, func(t *testing.T) {
			d := newShellDir(t)
			ctx, cancel := context.WithCancel(t.Context())
			script := trapping("TERM", `trap "" TERM; : >asked; sleep 0.05; : >flushed`)
			later := sup.Func(func(ctx context.Context) error {
				d.await("up")
				cancel()
				<-ctx.Done()
				time.Sleep(30 * time.Millisecond)
				want(t, "asked before its turn", d.has("asked"), false)
				return nil
			})
			must(t, sup.Run(ctx, sup.Spec{Children: []sup.Child{
				{ID: "app", Start: d.commandContext(ctx, script, change), Shutdown: sup.Infinity},
				{ID: "later", Start: later, Shutdown: sup.Infinity},
			}}))
			want(t, "flushed", d.has("flushed"), true)
		})
	}
}

func TestACommandsOwnContextStopsIt(t *testing.T) {
	const stubborn = `trap '' TERM; : >up; exec sleep 600`
	for name, c := range map[string]struct {
		script   string
		change   func(*exec.Cmd)
		shutdown sup.Shutdown
		flushed  bool
	}{
		"politely":             {trapping("TERM", `sleep 0.05; : >flushed`), shortWaitDelay, sup.Infinity, true},
		"within its time":      {stubborn, shortWaitDelay, sup.Within(time.Millisecond), false},
		"by its Cancel":        {trapping("USR1", `: >flushed`), cancelWith(syscall.SIGUSR1, 0), sup.Infinity, true},
		"within its WaitDelay": {stubborn, cancelWith(syscall.SIGTERM, time.Millisecond), sup.Infinity, false},
	} {
		t.Run(name, func(t *testing.T) {
			d := newShellDir(t)
			ctx, cancel := context.WithCancel(t.Context())
			_, ends := d.supervise(oneCommand(d.commandContext(ctx, c.script, c.change), c.shutdown), sup.EventTerminated)
			d.await("up")
			cancel()
			want(t, "a crash", (<-ends).Err != nil, true)
			want(t, "flushed", d.has("flushed"), c.flushed)
		})
	}
}
