//go:build unix

package sup

import (
	"os"
	"os/exec"
	"syscall"
)

// signalTarget is a command's process, or its whole group.
type signalTarget struct {
	cmd   *exec.Cmd
	group bool
}

func prepareSignals(cmd *exec.Cmd) signalTarget {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	}
	attr := cmd.SysProcAttr
	return signalTarget{cmd, attr.Setsid || attr.Setpgid && attr.Pgid == 0}
}

func (t signalTarget) terminate() { t.send(syscall.SIGTERM) }
func (t signalTarget) kill()      { t.send(syscall.SIGKILL) }

// send ignores errors, which say that there is nobody left to signal.
func (t signalTarget) send(signal syscall.Signal) {
	if !t.group || syscall.Kill(-t.cmd.Process.Pid, signal) != nil {
		_ = t.cmd.Process.Signal(signal)
	}
}

func diedOfTerminate(state *os.ProcessState) bool {
	if state == nil {
		return false
	}
	const shellConvention = 128 + int(syscall.SIGTERM)
	status, ok := state.Sys().(syscall.WaitStatus)
	return ok && status.Signaled() && status.Signal() == syscall.SIGTERM || state.ExitCode() == shellConvention
}
