//go:build !windows

package pool

import (
	"os"
	"os/exec"
)

// inherit hands two files to a command, and returns its numbers for them.
// Standard input and output would not do, as a library may use them.
func inherit(cmd *exec.Cmd, in, out *os.File) string {
	cmd.ExtraFiles = []*os.File{in, out}
	return "3 4"
}
