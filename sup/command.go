package sup

import (
	"context"
	"errors"
	"os/exec"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// Command is a child that runs an OS process. It is called at each start, and returns a command that has not been
// started, from [exec.Command]. The child's info is the process id.
//
// A stop sends SIGTERM, and a kill sends SIGKILL. The process is reaped before the supervisor goes on.
// Unless the command sets SysProcAttr, it gets a process group of its own, which the signals go to,
// and what is left of the group is killed when the process ends. Where there are no signals, a stop kills.
//
// Exit status 0 is a normal exit, death by the SIGTERM of a stop is a clean one, and all else is a crash.
type Command func() *exec.Cmd

// pipeDelay bounds the wait for output pipes that a descendant of the process holds open.
// It is also how long a kill waits for a process that the kernel cannot end at once.
const pipeDelay = time.Second

// Exec makes f a [Starter].
func (f Command) Exec(self driver.Self, _ driver.Start) error {
	cmd := f()
	if cmd == nil {
		return errors.New("the Command returned nil: return an *exec.Cmd")
	}
	if cmd.WaitDelay == 0 {
		cmd.WaitDelay = pipeDelay
	}
	target := prepareSignals(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	reaped := make(chan struct{})
	var status error
	go func() {
		status = cmd.Wait()
		close(reaped)
	}()
	self.AtExit(func() {
		target.kill()
		select {
		case <-reaped:
		case <-time.After(2 * pipeDelay):
		}
	})
	ctx, grace := self.Context(driver.Running), self.Context(driver.Stopping)
	self.Ack(cmd.Process.Pid)

	select {
	case <-reaped:
		return commandReason(status)
	case <-ctx.Done():
	}
	if grace.Err() == nil {
		target.terminate()
	}
	select {
	case <-reaped:
	case <-grace.Done():
		return context.Cause(grace)
	}
	if diedOfTerminate(cmd.ProcessState) {
		return context.Cause(ctx)
	}
	return commandReason(status)
}

func commandReason(status error) error {
	if errors.Is(status, exec.ErrWaitDelay) {
		return nil // the process itself succeeded
	}
	return status
}
