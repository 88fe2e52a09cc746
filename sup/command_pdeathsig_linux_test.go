package sup_test

import (
	"context"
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
			cmd := exec.Command("sleep", "10")
			cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
			return cmd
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
