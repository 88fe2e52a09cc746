package suptest_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func long(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1 to run it")
	}
}

// It follows the worked example of docs/testing.md, in a module of its own.
func TestLongFromAnEmptyFolderToAShrunkFailure(t *testing.T) {
	long(t)
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	root, err := filepath.Abs("../..")
	must(err)
	dir, simrun := t.TempDir(), filepath.Join(t.TempDir(), "simrun.exe")
	run := func(status int, command string, wants ...string) string {
		t.Helper()
		words := strings.Fields(command)
		cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
		cmd.Dir = dir
		out, _ := cmd.CombinedOutput()
		for _, want := range append(wants, "") {
			if cmd.ProcessState.ExitCode() != status || !strings.Contains(string(out), want) {
				t.Fatalf("%s: want status %d and %q, got %v:\n%s", command, status, want, cmd.ProcessState, out)
			}
		}
		return string(out)
	}
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(dir, name))
		must(err)
		return string(text)
	}
	run(0, "go build -C "+root+" -o "+simrun+" ./cmd/simrun")
	run(0, "go mod init example.com/keeper")
	run(0, "go mod edit -replace github.com/supsim/supsim="+root)
	must(os.CopyFS(dir, os.DirFS("testdata/keeper")))
	run(0, "go mod tidy")
	module := read("go.mod") + read("go.sum")

	run(1, simrun+" search --impl sim:go:. --seed 1 --fail-fast", "building", "restart-transient", "shrunk to 1 child and 1 step")
	saved, _ := filepath.Glob(filepath.Join(dir, "supsim-failures", "*.yaml"))
	if out := run(1, simrun+" replay "+saved[0], "event for event"); strings.Contains(out, "building") {
		t.Errorf("the build was not reused:\n%s", out)
	}
	run(2, simrun+" search --impl sim:go:supsim-failures", "no Go files")
	run(1, "go test -rapid.seed=1", "restart-transient", "Saved as testdata")
	run(1, "go test", "The scenario is in testdata")

	mended := strings.Replace(read("keeper.go"), "exits <- i\n", "errs[i] = err; exits <- i; return\n", 1)
	must(os.WriteFile(filepath.Join(dir, "keeper.go"), []byte(mended), 0o666))
	run(0, "go test -vet=off -v -rapid.checks=1000", "runs passed")
	run(0, simrun+" conform --impl go:. --runs 300", "intensity-exceeded", "ok: conforms")
	run(0, simrun+" replay "+saved[0], "none breaks restart-transient")
	if read("go.mod")+read("go.sum") != module {
		t.Error("go.mod or go.sum has changed")
	}
}
