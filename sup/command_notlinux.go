//go:build unix && !linux

package sup

import "syscall"

// setDeathSignal does nothing, as most of these systems have no such signal.
func setDeathSignal(*syscall.SysProcAttr) {}

// zombieProbe finds none, as on these systems init reaps orphans, and a group soon has no zombies left.
func zombieProbe(int) func() bool { return func() bool { return false } }
