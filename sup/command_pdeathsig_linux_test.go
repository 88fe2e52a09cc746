package sup_test

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// Pdeathsig fires when the thread that forked ends, so that thread has to be held for as long as the process runs.
func TestPdeathsigDoesNotKillAHealthyCommand(t *testing.T) {
	var deaths atomic.Int32
	spec := sup.Spec{}
	for i := range 8 {
		spec.Children = append(spec.Children, sup.Child{ID: strconv.Itoa(i), Restart: sup.Temporary, Start: sup.Command(func() *exec.Cmd {
			return exec.Command("sleep", "10")
		})})
	}
	root, err := sup.Start(t.Context(), spec, sup.WithLogger(nil), sup.WithEvents(func(e sup.Event) {
		if e.Kind == sup.EventTerminated {
			deaths.Add(1)
		}
	}))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { must(t, root.Stop(context.Background(), nil)) }()
	for range 5 { // other code that locks threads and lets them end, as namespace helpers do
		var wg sync.WaitGroup
		for range 40 {
			wg.Go(func() { runtime.LockOSThread(); time.Sleep(10 * time.Millisecond) })
		}
		wg.Wait()
	}
	time.Sleep(200 * time.Millisecond)
	if n := deaths.Load(); n > 0 {
		t.Errorf("%d of 8 healthy commands were killed", n)
	}
}

// The test runs itself as the program, which has three commands, and kills it.
func TestACommandEndsWithAKilledProgramUnlessItSaysOtherwise(t *testing.T) {
	const variable = "SUP_TEST_PROGRAM_DIR"
	if path := os.Getenv(variable); path != "" {
		d := shellDir{t, path}
		withTerm := func(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM} }
		withPipe := func(cmd *exec.Cmd) { cmd.ExtraFiles = []*os.File{os.NewFile(3, "lifeline")} }
		syscall.CloseOnExec(3)
		must(t, sup.Run(t.Context(), sup.Spec{Children: []sup.Child{
			{ID: "default", Start: d.command(`exec sleep 600`, withPipe)},
			{ID: "own signal", Start: d.command(trapping("TERM", `: >asked`), withTerm)},
			{ID: "none", Start: sup.Program{Command: d.command(`trap ": >survived; exit" USR1; echo $$ >pid; while :; do sleep 0.01; done`), NoDeathSignal: true}},
		}}))
	}
	d := newShellDir(t)
	hand, wantEnded := lifeline(t)
	program := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	program.Env = append(os.Environ(), variable+"="+d.path)
	hand(program)
	must(t, program.Start())
	d.await("up")
	survivor := d.pid()
	must(t, program.Process.Kill())
	_ = program.Wait()
	wantEnded()
	d.await("asked")
	must(t, syscall.Kill(survivor, syscall.SIGUSR1))
	d.await("survived")
}
