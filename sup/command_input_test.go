//go:build unix

package sup_test

import (
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/supsim/supsim/sup"
)

func reading(input io.Reader) func(*exec.Cmd) { return func(cmd *exec.Cmd) { cmd.Stdin = input } }

func TestACommandIsRestartedWhileItsInputBlocksAndLosesNoLaterInput(t *testing.T) {
	d := newShellDir(t)
	input, feed := io.Pipe()
	defer feed.Close()
	command := d.command(`: >up; read line; : >"$line"; rm up; exit 1`, reading(input))
	root, ends := d.supervise(lenient(sup.OneForOne, sup.Child{ID: "app", Start: command}), sup.EventTerminated)
	for _, line := range []string{"first", "second", "third"} {
		d.await("up")
		must(t, errorOf(io.WriteString(feed, line+"\n")))
		wantExitStatus(t, (<-ends).Err, 1)
		want(t, line+" has arrived", d.has(line), true)
	}
	d.stop(root)
}

func TestEachRunGetsAllOfAnInputThatIsReset(t *testing.T) {
	d := newShellDir(t)
	input := new(strings.Reader)
	command := d.command(`[ "$(wc -c)" -eq 200000 ]`, reading(input), func(*exec.Cmd) { input.Reset(strings.Repeat("x", 200000)) })
	root, ends := d.supervise(lenient(sup.OneForOne, sup.Child{ID: "app", Start: command, Restart: sup.Transient}), sup.EventTerminated)
	must(t, (<-ends).Err)
	must(t, errorOf(root.RestartChild(t.Context(), "app")))
	must(t, (<-ends).Err)
}

func TestInputThatIsNeverReadHoldsNothingUp(t *testing.T) {
	d := newShellDir(t)
	command := d.command(`exec 3<&0; sleep 600 <&3 & exit 7`, reading(strings.NewReader(strings.Repeat("x", 1<<21))))
	_, ends := d.supervise(oneCommand(command, sup.Infinity), sup.EventTerminated)
	wantExitStatus(t, (<-ends).Err, 7)
}

func TestAReadersErrorIsACrash(t *testing.T) {
	d := newShellDir(t)
	_, ends := d.supervise(oneCommand(d.command(`cat`, reading(iotest.ErrReader(errBoom))), sup.Infinity), sup.EventTerminated)
	wantError(t, (<-ends).Err, errBoom)
}
