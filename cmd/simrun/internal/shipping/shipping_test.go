// Package shipping_test runs simrun as it reaches its users: installed by the commands of docs/install.md,
// and spread over machines by the files of docs/recipes.
package shipping_test

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
)

// checkout is the root of the work tree.
var checkout, _ = filepath.Abs("../../../..")

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, elements ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(elements...))
	must(t, err)
	return string(data)
}

func need(t *testing.T, programs ...string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs a Unix shell")
	}
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") == "true" {
			t.Fatalf("CI must have %s on PATH", program)
		} else if err != nil {
			t.Skipf("needs %s on PATH", program)
		}
	}
}

func long(t *testing.T) {
	t.Helper()
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
}

// shell is a folder, and the variables that commands get there beyond the test's own.
type shell struct {
	dir string
	env []string
}

func (s shell) in(dir string) shell      { return shell{dir, s.env} }
func (s shell) with(env ...string) shell { return shell{s.dir, slices.Concat(s.env, env)} }

func (s shell) finding(bin string) shell {
	return s.with("PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH"))
}

// exits runs a command that must end with a status, and returns its two outputs.
func (s shell) exits(t *testing.T, status int, command ...string) (stdout, stderr string) {
	t.Helper()
	var out, errOut bytes.Buffer
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.dir, &out, &errOut
	cmd.Env = append(cmd.Environ(), s.env...)
	err := cmd.Run()
	if exit := new(exec.ExitError); err != nil && !errors.As(err, &exit) || cmd.ProcessState.ExitCode() != status {
		t.Fatalf("%q: %v, want exit status %d\n%s%s", command, err, status, &out, &errOut)
	}
	return out.String(), errOut.String()
}

// run runs a script that must succeed, and returns its standard output.
func (s shell) run(t *testing.T, script string) string {
	t.Helper()
	stdout, _ := s.exits(t, 0, "bash", "-euc", script)
	return stdout
}
