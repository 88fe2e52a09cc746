//go:build unix && !linux

package sup

import "os/exec"

// diesWithThread is false, as only on Linux does Pdeathsig follow a thread.
func diesWithThread(*exec.Cmd) bool { return false }

// zombieProbe finds none, as on these systems init reaps orphans, and a group soon has no zombies left.
func zombieProbe(int) func() bool { return func() bool { return false } }
