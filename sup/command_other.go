//go:build !unix

package sup

import (
	"os"
	"os/exec"
)

// signalTarget is a command's process, on a system where it can only be killed.
type signalTarget struct{ cmd *exec.Cmd }

func prepareSignals(cmd *exec.Cmd) signalTarget { return signalTarget{cmd} }

func (t signalTarget) terminate() { t.kill() }
func (t signalTarget) kill()      { _ = t.cmd.Process.Kill() }

func diedOfTerminate(*os.ProcessState) bool { return true }
