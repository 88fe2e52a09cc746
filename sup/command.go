package sup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/supsim/supsim/sup/driver"
)

// Command is a child that runs an OS process. It is called at each start, and returns a command that has not been
// started, from [exec.Command]. The child's info is the process id.
//
// The process gets a process group of its own, which the signals go to. On Linux it is also killed if the program dies.
// A stop sends SIGTERM and SIGCONT, and a kill sends SIGKILL. Where there are no signals, a stop kills.
// If the process ends by itself, the rest of its group is stopped in the same way, within the child's [Shutdown].
// The child ends when the process is reaped, the group has ended, and the output has reached Stdout and Stderr.
// Set those fields to read the output: StdoutPipe and StderrPipe lose what is unread when the process ends.
//
// Exit status 0 is a normal exit, death by the SIGTERM of a stop is a clean one, and all else is a crash.
// Use a [Program] to choose the signal, to wait until the process is ready, or to opt out of the group or that kill.
//
// If the context of an [exec.CommandContext] ends, the process is stopped as above instead of being killed.
// If the context of [Run] has ended too, the process waits for its turn in the tree's stop.
type Command func() *exec.Cmd

// Exec makes f a [Starter].
func (f Command) Exec(self driver.Self, start driver.Start) error {
	return Program{Command: f}.Exec(self, start)
}

// Program is a [Command] with options. Only Command is required.
type Program struct {
	Command Command
	// StopSignal takes the place of SIGTERM. Where there are no signals, it has no effect.
	StopSignal os.Signal
	// Ready is called once at each start, when the process exists, and returns when the process is ready.
	// The supervisor waits for it as for a [Setup]. An error stops the process and fails the start, unless it is
	// [ErrIgnore]. Its ctx is cancelled if the process ends, or if a stop of the supervisor is waiting.
	Ready func(ctx context.Context) error
	// NoProcessGroup leaves the process in the program's own group, as one that reads the terminal must be.
	// Signals then go to the process alone. Setpgid, Setsid or Foreground in SysProcAttr still apply.
	NoProcessGroup bool
	// NoDeathSignal lets the process live on if the program is killed. Otherwise, on Linux, the process
	// gets the Pdeathsig of its SysProcAttr then, which defaults to SIGKILL.
	NoDeathSignal bool
}

// Unwrap returns p.Command.
func (p Program) Unwrap() Starter { return p.Command }

// Exec makes p a [Starter].
func (p Program) Exec(self driver.Self, start driver.Start) error {
	record, supervised := start.Tag.(*child)
	if !supervised {
		return errors.New("a sup.Command must be started by a supervisor")
	}
	shutdown := record.spec.Shutdown // read before the Ack, after which a reload may write the spec
	cmd := p.Command()
	if cmd == nil {
		return errors.New("the Command returned nil: return an *exec.Cmd")
	}
	process, err := p.startOSProcess(cmd, record)
	if err != nil {
		return err
	}
	ctx, grace := self.Context(), tieToChild(self, process)
	if p.Ready != nil {
		if err := p.awaitReady(self.StartContext(), process); err != nil {
			process.stopWithin(grace, shutdown, self.Now)
			return err
		}
	}
	self.Ack(cmd.Process.Pid)

	select {
	case <-process.reaped:
	case <-process.cancelled:
	case <-ctx.Done():
	case <-grace.Done():
	}
	asked := !isClosed(process.reaped)
	if asked && ctx.Err() != nil {
		process.stop(grace)
	} else {
		process.stopWithin(grace, shutdown, self.Now)
	}
	switch {
	case grace.Err() != nil:
		return context.Cause(grace)
	case asked && ctx.Err() != nil && process.target.diedOfStop():
		return context.Cause(ctx)
	}
	return exitReason(ctx, process.reason())
}

func (p Program) awaitReady(starting context.Context, process *osProcess) error {
	ctx, cancel := context.WithCancel(starting)
	defer cancel()
	go func() {
		select {
		case <-process.reaped:
		case <-process.cancelled:
		case <-ctx.Done():
		}
		cancel()
	}()
	err := p.Ready(ctx)
	switch {
	case err == nil || ignored(err) || !isClosed(process.reaped):
		return err
	case process.status == nil:
		return errors.New("the process ended before it was ready: exit status 0")
	}
	return fmt.Errorf("the process ended before it was ready: %w", process.status)
}
