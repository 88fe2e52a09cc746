package sup_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// A server behind a shell should get its shutdown time. The shell dies of the SIGTERM at once.
func TestAWrappedCommandGetsItsShutdownTime(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "server.sh"), []byte("trap 'sleep 0.3; touch drained; exit 0' TERM\ntouch ready\nwhile :; do sleep 0.05; done\n"), 0o600))
	root, err := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "app", Shutdown: sup.Within(10 * time.Second),
		Start: sup.Command(func() *exec.Cmd {
			cmd := exec.Command("sh", "-c", "sh server.sh; echo ended")
			cmd.Dir = dir
			return cmd
		})}}})
	if err != nil {
		t.Fatal(err)
	}
	exists := func(name string) bool { _, err := os.Stat(filepath.Join(dir, name)); return err == nil }
	for !exists("ready") {
		time.Sleep(10 * time.Millisecond)
	}
	began := time.Now()
	must(t, root.Stop(t.Context(), nil))
	took := time.Since(began)
	time.Sleep(time.Second)
	if !exists("drained") {
		t.Errorf("the server was killed after %v of its 10s", took)
	}
}
