package sup_test

import (
	"bytes"
	"os/exec"
	"syscall"
	"testing"

	"github.com/supsim/supsim/sup"
)

func TestAZombieInTheGroupDoesNotHoldUpAStop(t *testing.T) {
	d := newShellDir(t)
	root, _ := d.supervise(oneCommand(d.command(`echo $$ >pid; exec sleep 600`), sup.Infinity), sup.EventShutdownFailed)
	// This member is not reaped until the test ends, like an orphan in a container without an init.
	member := exec.Command("sleep", "600")
	member.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: d.pid()}
	must(t, member.Start())
	d.stop(root)
	_ = member.Wait()
	want(t, "the member's signal", member.ProcessState.Sys().(syscall.WaitStatus).Signal(), syscall.SIGTERM)
}

func TestADescendantOutsideTheGroupDoesNotHoldTheOutputOpen(t *testing.T) {
	d := newShellDir(t)
	var got bytes.Buffer
	script := `setsid sh -c 'echo $$ >pid; : >up; exec sleep 600' & ` + awaitUp + `echo last`
	command := d.command(script, shortWaitDelay, func(cmd *exec.Cmd) { cmd.Stdout = &got })
	_, ends := d.supervise(oneCommand(command, sup.Infinity), sup.EventTerminated)
	pid := d.pid()
	defer func() { must(t, syscall.Kill(pid, syscall.SIGKILL)) }()
	d.until("the child's end", func() bool { return len(ends) > 0 })
	must(t, (<-ends).Err)
	want(t, "output", got.String(), "last\n")
}

func TestACommandHasAGroupUnlessItSaysOtherwise(t *testing.T) {
	for name, c := range map[string]struct {
		attr           syscall.SysProcAttr
		optOut, wanted bool
	}{
		"other attributes":       {syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}, false, true},
		"a session":              {syscall.SysProcAttr{Setsid: true}, false, true},
		"NoProcessGroup":         {syscall.SysProcAttr{}, true, false},
		"another group's number": {syscall.SysProcAttr{Setpgid: true, Pgid: syscall.Getpgrp()}, false, false},
	} {
		d, attr := newShellDir(t), c.attr
		command := d.command(`echo $$ >pid; exec sleep 600`, func(cmd *exec.Cmd) { cmd.SysProcAttr = &attr })
		root, _ := d.supervise(oneCommand(sup.Program{Command: command, NoProcessGroup: c.optOut}, sup.Infinity), sup.EventShutdownFailed)
		group, err := syscall.Getpgid(d.pid())
		must(t, err)
		want(t, "a group with "+name, group == d.pid(), c.wanted)
		want(t, "Setpgid in the caller's attributes", attr.Setpgid, c.attr.Setpgid)
		d.stop(root)
	}
}
