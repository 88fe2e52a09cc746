//go:build !unix

package sup

import (
	"os"
	"os/exec"
)

// signalTarget is a command's process, on a system where it can only be killed.
type signalTarget struct{ cmd *exec.Cmd }

func (Program) prepareSignals(cmd *exec.Cmd) (signalTarget, error) { return signalTarget{cmd}, nil }

func (t signalTarget) terminate() { t.kill() }
func (t signalTarget) kill()      { _ = t.cmd.Process.Kill() }

func (signalTarget) groupProbe() func() bool { return func() bool { return false } }
func (signalTarget) diedOfStop() bool        { return true }

// readBuffered returns nothing, as a pipe here cannot be read without waiting.
func readBuffered(*os.File) []byte { return nil }
