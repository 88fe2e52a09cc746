package pool

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

// inherit hands two ends of an os.Pipe, which are inheritable, to a command, and returns its numbers for them.
func inherit(cmd *exec.Cmd, in, out *os.File) string {
	cmd.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: []syscall.Handle{syscall.Handle(in.Fd()), syscall.Handle(out.Fd())}}
	return fmt.Sprint(in.Fd(), out.Fd())
}
