package pool

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"

	"github.com/supsim/supsim/scenarios/internal/tail"
)

// Process is a running program, with a pipe to it and a pipe from it. It is killed, with all that it has started,
// by [Process.Stop] or when this process ends, by whatever signal.
//
// The pipes are made here because those of os/exec close as soon as the program exits, when output may still be unread.
type Process struct {
	In, Out *os.File    // to it, and from it
	Log     tail.Writer // the end of what else it prints

	cmd             *exec.Cmd
	group           *group
	logPipe         *os.File
	exited, logRead chan struct{}
	stopOnce        sync.Once
}

// Grace is how long a process that is exiting is given to finish.
const Grace = 500 * time.Millisecond

// Start runs cmd, and keeps the last logSize bytes of its log. The pipes are its standard input and output if
// variable is empty. Otherwise they are two more files, whose numbers it finds in that variable of its environment.
func Start(cmd *exec.Cmd, variable string, logSize int) (*Process, error) {
	theirIn, in, errIn := os.Pipe()
	out, theirOut, errOut := os.Pipe()
	logPipe, theirLog, errLog := os.Pipe()
	defer closeAll(theirIn, theirOut, theirLog)
	p := &Process{cmd: cmd, In: in, Out: out, logPipe: logPipe, exited: make(chan struct{}), logRead: make(chan struct{})}
	p.Log.Size, cmd.Stderr = logSize, theirLog
	if variable == "" {
		cmd.Stdin, cmd.Stdout = theirIn, theirOut
	} else {
		cmd.Stdout, cmd.Env = theirLog, append(cmd.Environ(), variable+"="+inherit(cmd, theirIn, theirOut))
	}
	err := errors.Join(errIn, errOut, errLog)
	if err == nil {
		p.group, err = startInGroup(cmd)
	}
	if err != nil {
		closeAll(in, out, logPipe)
		return nil, err
	}
	go func() {
		_ = cmd.Wait() // the outcome is in ProcessState
		close(p.exited)
	}()
	go func() {
		_, _ = io.Copy(&p.Log, logPipe)
		close(p.logRead)
	}()
	return p, nil
}

// Exited is closed once the process has ended.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// Wait returns how the process has ended, or nil if it is still running after the timeout.
func (p *Process) Wait(timeout time.Duration) *os.ProcessState {
	select {
	case <-p.exited:
	case <-time.After(timeout):
	}
	select {
	case <-p.exited:
		return p.cmd.ProcessState
	default:
		return nil
	}
}

// Stop closes the process's input, gives it so long to end, and kills whatever is left. Its log is then complete.
func (p *Process) Stop(timeout time.Duration) {
	p.stopOnce.Do(func() {
		_ = p.In.Close()
		p.Wait(timeout)
		p.group.kill()
		_ = p.cmd.Process.Kill() // it may have left the group
		<-p.exited
		select {
		case <-p.logRead:
		case <-time.After(10 * Grace): // something that has left the group holds the pipe
		}
		closeAll(p.Out, p.logPipe)
	})
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}
