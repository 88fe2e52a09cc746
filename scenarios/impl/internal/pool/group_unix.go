//go:build unix

package pool

import (
	"io"
	"os/exec"
	"syscall"
)

// Shell returns the command that gives a line to the system's shell.
func Shell(command string) *exec.Cmd { return exec.Command("/bin/sh", "-c", command) }

// group is a process group. Its leader kills it when its input ends, which it does however this process dies.
type group struct {
	leader   *exec.Cmd
	lifeline io.Closer
}

func startInGroup(cmd *exec.Cmd) (*group, error) {
	leader := Shell("trap '' HUP INT TERM; read line; kill -s KILL 0")
	leader.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	lifeline, err := leader.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := leader.Start(); err != nil {
		return nil, err
	}
	g := &group{leader: leader, lifeline: lifeline}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: leader.Process.Pid}
	if err := cmd.Start(); err != nil {
		g.kill()
		return nil, err
	}
	return g, nil
}

// kill is called once. The leader is reaped only afterwards, so the group's number cannot have been reused.
func (g *group) kill() {
	_ = syscall.Kill(-g.leader.Process.Pid, syscall.SIGKILL)
	_ = g.lifeline.Close()
	_ = g.leader.Wait()
}
