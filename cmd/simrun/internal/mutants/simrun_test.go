package mutants

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

var (
	seedFlag = flag.Uint64("seed", 1, "the seed of the search for coverage and mechanical mutants, and of the sample")
	runsFlag = flag.Int("runs", 0, "the length of that search; 0 is simrun's default")
)

// binary is the path of a simrun.
type binary string

// searchResult is what simrun search --json prints.
type searchResult struct {
	Error, Digest string
	Runs, Unknown int
	Seconds       float64
	Failures      []failure
}

type failure struct {
	Rule                 string
	Also                 map[string]int
	Run, Children, Steps int
}

func skipUnlessLong(t *testing.T) {
	t.Helper()
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("it builds simrun and runs searches: set SUPSIM_LONG=1")
	}
}

// goTool runs the go command in the repository, and returns its output.
func goTool(t *testing.T, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Stderr = repository, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", args[0], err, &stderr)
	}
	return string(out)
}

// build builds simrun as if the files at some paths in the repository had the given texts.
func build(t *testing.T, sources map[string]string, flags ...string) binary {
	t.Helper()
	dir := t.TempDir()
	file := filepath.Join(dir, "simrun.exe")
	args := []string{"build", "-overlay", writeOverlay(t, dir, sources), "-buildvcs=false", "-ldflags=-s -w", "-o", file}
	goTool(t, append(append(args, flags...), "./cmd/simrun")...)
	return binary(file)
}

// writeOverlay returns a file for the -overlay flag of go build.
func writeOverlay(t *testing.T, dir string, sources map[string]string) string {
	t.Helper()
	replace := map[string]string{}
	for path, source := range sources {
		original, err := filepath.Abs(filepath.Join(repository, path))
		must(t, err)
		replace[original] = filepath.Join(dir, strings.ReplaceAll(path, "/", "_"))
		must(t, os.WriteFile(replace[original], []byte(source), 0o600))
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	must(t, err)
	file := filepath.Join(dir, "overlay.json")
	must(t, os.WriteFile(file, overlay, 0o600))
	return file
}

// run makes a search that saves its failures in dir. It is an error if simrun gives no result.
func (b binary) run(ctx context.Context, dir string, env []string, flags ...string) (result searchResult, err error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, string(b), append([]string{"search", "--json", "--out", dir}, flags...)...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), &stderr
	out, status := cmd.Output()
	if json.Unmarshal(out, &result) != nil || result.Error != "" {
		return result, fmt.Errorf("simrun %v: %w: %s\n%s", cmd.Args[1:], status, result.Error, &stderr)
	}
	return result, nil
}

// defaultSearch returns the flags of the search that coverage and mechanical mutants are measured with, and some more.
func defaultSearch(more ...string) []string {
	flags := []string{"--seed", strconv.FormatUint(*seedFlag, 10), "--fail-fast", "--no-shrink"}
	if *runsFlag > 0 {
		flags = append(flags, "--runs", strconv.Itoa(*runsFlag))
	}
	return append(flags, more...)
}

// runUnchanged makes that search where it must pass.
func (b binary) runUnchanged(t *testing.T, env []string, more ...string) searchResult {
	t.Helper()
	result, err := b.run(t.Context(), t.TempDir(), env, defaultSearch(more...)...)
	must(t, err)
	if len(result.Failures) > 0 || result.Unknown > 0 {
		t.Fatalf("the search does not pass with no mutant, so a figure would mean nothing: %+v", result)
	}
	return result
}
