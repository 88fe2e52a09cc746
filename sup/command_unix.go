//go:build unix

package sup

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

// signalTarget is a command's process, or its whole group.
type signalTarget struct {
	cmd   *exec.Cmd
	group bool
	stop  syscall.Signal
}

func (p Program) prepareSignals(cmd *exec.Cmd) (signalTarget, error) {
	stopSignal := p.StopSignal
	if stopSignal == nil {
		stopSignal = syscall.SIGTERM
	}
	const highestSignal = 127 // that a wait status can hold
	stop, _ := stopSignal.(syscall.Signal)
	if stop <= 0 || stop > highestSignal {
		return signalTarget{}, fmt.Errorf("the StopSignal is %v: use one such as syscall.SIGINT", stopSignal)
	}
	var attr syscall.SysProcAttr // a copy, as several commands may share theirs
	if cmd.SysProcAttr != nil {
		attr = *cmd.SysProcAttr
	}
	cmd.SysProcAttr = &attr
	if chosen := attr.Setsid || attr.Setpgid || attr.Foreground; !chosen && !p.NoProcessGroup {
		attr.Setpgid, attr.Pgid = true, 0
	}
	if !p.NoDeathSignal {
		setDeathSignal(&attr)
	}
	return signalTarget{cmd, attr.Setsid || (attr.Setpgid || attr.Foreground) && attr.Pgid == 0, stop}, nil
}

func (t signalTarget) terminate() {
	t.send(t.stop)
	t.send(syscall.SIGCONT) // a suspended process handles no signal until it is continued
}

func (t signalTarget) kill() {
	t.send(syscall.SIGKILL)
	_ = t.cmd.Process.Kill() // it may have left its group
}

// send ignores errors, which say that there is nobody left to signal.
func (t signalTarget) send(signal syscall.Signal) {
	if !t.group || syscall.Kill(-t.cmd.Process.Pid, signal) != nil {
		_ = t.cmd.Process.Signal(signal)
	}
}

// groupProbe returns a function that reports whether any of the group still runs.
func (t signalTarget) groupProbe() func() bool {
	id := t.cmd.Process.Pid
	onlyZombies := zombieProbe(id)
	return func() bool { return t.group && syscall.Kill(-id, 0) == nil && !onlyZombies() }
}

func (t signalTarget) diedOfStop() bool {
	state := t.cmd.ProcessState
	if state == nil {
		return false
	}
	shellConvention := 128 + int(t.stop)
	status, ok := state.Sys().(syscall.WaitStatus)
	return ok && status.Signaled() && status.Signal() == t.stop || state.ExitCode() == shellConvention
}

// readBuffered returns what a pipe holds. It does not wait, as os.Pipe makes pipes that do not block.
func readBuffered(pipe *os.File) []byte {
	conn, err := pipe.SyscallConn()
	if err != nil {
		return nil
	}
	const largestPipe = 1 << 20
	buffer, n := make([]byte, largestPipe), 0
	_ = conn.Control(func(fd uintptr) { n, _ = syscall.Read(int(fd), buffer) })
	return buffer[:max(n, 0)]
}
