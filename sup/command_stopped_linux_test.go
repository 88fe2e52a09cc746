package sup_test

import (
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// A command that is suspended, as one in a background group is when it reads the terminal, should still get its SIGTERM.
func TestASuspendedCommandIsStoppedPolitely(t *testing.T) {
	root, _ := sup.Start(t.Context(), sup.Spec{}, sup.WithLogger(nil), sup.WithEvents(func(e sup.Event) {
		if e.Kind == sup.EventShutdownFailed {
			t.Errorf("it sat out its shutdown time: %v", e.Err)
		}
	}))
	info, err := root.StartChild(t.Context(), sup.Child{ID: "app", Shutdown: sup.Within(time.Second),
		Start: sup.Command(func() *exec.Cmd { return exec.Command("sleep", "10") })})
	if err != nil {
		t.Fatal(err)
	}
	must(t, syscall.Kill(info.Info.(int), syscall.SIGSTOP))
	time.Sleep(100 * time.Millisecond)
	must(t, root.Stop(t.Context(), nil))
}
