package sup

import (
	"os"
	"os/exec"
	"reflect"
	"runtime"
	"strings"
	"time"
)

// replaceCancel keeps the context of an [exec.CommandContext] from cutting the child's shutdown time short.
func (p *osProcess) replaceCancel(cmd *exec.Cmd, t *tree) {
	cancel, killAfter := cmd.Cancel, cmd.WaitDelay
	if cancel == nil {
		return
	}
	custom := !definedByExec(cancel)
	cmd.WaitDelay = 0
	cmd.Cancel = func() error {
		switch {
		case t.runEnding():
			if custom {
				select { // the child's turn in the tree's stop
				case <-p.terminated:
					_ = cancel()
				case <-p.killed:
				}
			}
			return os.ErrProcessDone // so that Wait returns the exit status, and not the context's error
		case custom:
			if killAfter > 0 {
				time.AfterFunc(killAfter, func() { _ = cmd.Process.Kill() })
			}
			return cancel()
		}
		close(p.cancelled)
		return nil
	}
}

// definedByExec reports whether cancel is the default of [exec.CommandContext], which kills the process.
// It goes by the source file, as inlining gives that closure a different address and name in each caller.
func definedByExec(cancel func() error) bool {
	entry := reflect.ValueOf(cancel).Pointer()
	file, _ := runtime.FuncForPC(entry).FileLine(entry)
	return strings.HasSuffix(file, "os/exec/exec.go")
}
