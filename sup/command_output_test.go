//go:build unix

package sup_test

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// runAndReadLines is the recipe of ExampleCommand_output.
func runAndReadLines(ctx context.Context, newCommand sup.Command, handle func(line string)) error {
	output, input := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		for lines := bufio.NewReader(output); ; {
			line, err := lines.ReadString('\n')
			if line != "" {
				handle(line)
			}
			if err != nil {
				return
			}
		}
	}()
	err := sup.Run(ctx, sup.Spec{Children: []sup.Child{{ID: "app", Shutdown: sup.Infinity, Start: sup.Command(func() *exec.Cmd {
		cmd := newCommand()
		cmd.Stdout, cmd.Stderr = input, input
		return cmd
	})}}})
	input.Close()
	<-done
	return err
}

func shortWaitDelay(cmd *exec.Cmd) { cmd.WaitDelay = time.Millisecond }

func TestTheManualsRecipeReadsTheLastLinesOfAServerBehindAShell(t *testing.T) {
	d := newShellDir(t)
	// The server writes well after its shell has gone and the WaitDelay has passed, and more than a pipe holds.
	script := `(trap 'sleep 0.1; seq 30000; printf bye >&2; exit' TERM; echo up; while :; do sleep 0.01; done 2>&1) & wait`
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var lines []string
	must(t, runAndReadLines(ctx, d.command(script, shortWaitDelay), func(line string) {
		cancel()
		if !strings.Contains(line, "Terminated") { // what the shell says of its sleep
			lines = append(lines, line)
		}
	}))
	want(t, "lines", len(lines), 30002)
	want(t, "last lines", strings.Join(lines[max(len(lines)-2, 0):], ""), "30000\nbye")
}

func TestASlowWriterGetsAllTheOutput(t *testing.T) {
	d := newShellDir(t)
	var got bytes.Buffer
	slow := writerFunc(func(b []byte) (int, error) {
		time.Sleep(50 * time.Millisecond)
		return got.Write(b)
	})
	command := d.command(`echo first; sleep 0.01; echo last`, shortWaitDelay, func(cmd *exec.Cmd) { cmd.Stdout = slow })
	_, ends := d.supervise(oneCommand(command, sup.Infinity), sup.EventTerminated)
	must(t, (<-ends).Err)
	want(t, "output", got.String(), "first\nlast\n")
}

func TestAKilledCommandsOutputIsKept(t *testing.T) {
	d := newShellDir(t)
	var stdout, stderr bytes.Buffer
	command := d.command(`echo out; echo err >&2; : >up; exec sleep 600`, func(cmd *exec.Cmd) { cmd.Stdout, cmd.Stderr = &stdout, &stderr })
	root, _ := d.supervise(oneCommand(command, sup.BrutalKill), sup.EventShutdownFailed)
	d.await("up")
	d.stop(root)
	want(t, "stdout", stdout.String(), "out\n")
	want(t, "stderr", stderr.String(), "err\n")
}

func TestAWritersErrorIsACrash(t *testing.T) {
	d := newShellDir(t)
	broken := writerFunc(func([]byte) (int, error) { return 0, errBoom })
	_, ends := d.supervise(oneCommand(d.command(`echo hello`, func(cmd *exec.Cmd) { cmd.Stdout = broken }), sup.Infinity), sup.EventTerminated)
	wantError(t, (<-ends).Err, errBoom)
}
