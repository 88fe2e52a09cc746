package mutants

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// longSeed skips the test unless long tests are asked for. It returns the seed of the sample and of the searches.
func longSeed(t *testing.T) string {
	t.Helper()
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("it builds simrun and runs searches: set SUPSIM_LONG=1")
	}
	seed := os.Getenv("SUPSIM_SEED")
	if seed == "" {
		return "1"
	}
	if _, err := strconv.ParseUint(seed, 10, 64); err != nil {
		t.Fatalf("SUPSIM_SEED is %q: use a whole number", seed)
	}
	return seed
}

// goTool runs the go command in the repository, and returns its output.
func goTool(t *testing.T, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Stderr = repository, &stderr
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0") // without cgo, the runtime ends a deadlocked mutant at once
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", args[0], err, &stderr)
	}
	return string(out)
}

// program is a simrun or a test binary, built with some files of sup replaced.
type program struct {
	path string
	env  []string
}

func buildSimrun(t *testing.T, sources map[string]string) program {
	t.Helper()
	return build(t, sources, nil, "./cmd/simrun", "build")
}

func buildTests(t *testing.T, sources map[string]string) program {
	t.Helper()
	var without []string
	for _, name := range supFiles(t, "XTestGoFiles") {
		if runsCommands(name) {
			without = append(without, name)
		}
	}
	return build(t, sources, without, "./sup", "test", "-c", "-vet=off")
}

// build takes the texts and the files to leave out by their names below sup/. The work tree does not change.
func build(t *testing.T, sources map[string]string, without []string, pkg string, command ...string) program {
	t.Helper()
	sup, err := filepath.Abs(filepath.Join(repository, "sup"))
	must(t, err)
	dir, replace := t.TempDir(), map[string]string{}
	for name, text := range sources {
		file := filepath.Join(dir, strings.ReplaceAll(name, "/", "_"))
		must(t, os.WriteFile(file, []byte(text), 0o600))
		replace[filepath.Join(sup, name)] = file
	}
	for _, name := range without {
		replace[filepath.Join(sup, name)] = ""
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	must(t, err)
	overlayFile, binary := filepath.Join(dir, "overlay.json"), filepath.Join(dir, "program")
	must(t, os.WriteFile(overlayFile, overlay, 0o600))
	goTool(t, append(command, "-overlay", overlayFile, "-buildvcs=false", "-ldflags=-s -w", "-o", binary, pkg)...)
	return program{path: binary}
}

// command gives the program 1 GiB, and the given CPU time. That limit ends an endless loop soon, and a busy machine
// does not reach it. The longer limit on real time is for a program that is blocked.
func (p program) command(t *testing.T, cpuSeconds int, args ...string) (*exec.Cmd, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Duration(cpuSeconds)*time.Second)
	limits := fmt.Sprintf(`ulimit -t %d && ulimit -d %d && exec "$0" "$@"`, cpuSeconds, 1<<20)
	cmd := exec.CommandContext(ctx, "sh", append([]string{"-c", limits, p.path}, args...)...)
	cmd.Env, cmd.Dir = append(os.Environ(), p.env...), filepath.Dir(p.path)
	return cmd, cancel
}

// test returns the first failure of sup's tests. It does not wait for the rest, as a mutant often hangs after one.
func (p program) test(t *testing.T) error {
	const cpuSeconds = 4 // they take about one
	cmd, cancel := p.command(t, cpuSeconds, "-test.failfast", "-test.skip", "^TestLong")
	defer cancel()
	out, err := cmd.StdoutPipe()
	must(t, err)
	cmd.Stderr = cmd.Stdout
	must(t, cmd.Start())
	first, _ := bufio.NewReader(out).ReadString('\n')
	if first != "PASS\n" {
		cancel()
	}
	if err := cmd.Wait(); err != nil || first != "PASS\n" {
		return errors.New(cmp.Or(strings.TrimSpace(first), "the tests hang"))
	}
	return nil
}

// searchResult is what simrun search --json prints.
type searchResult struct {
	Error    string
	Failures []failure
}

type failure struct {
	Rule            string
	Also            map[string]int
	Children, Steps int
}

// search returns an error if simrun crashes or hangs.
func (p program) search(t *testing.T, seed string, flags ...string) (result searchResult, err error) {
	const cpuSeconds = 30 // the default of 100,000 runs takes about three
	cmd, cancel := p.command(t, cpuSeconds, append([]string{"search", "--json", "--workers", "1", "--seed", seed}, flags...)...)
	defer cancel()
	out, err := cmd.Output()
	if json.Unmarshal(out, &result) != nil || result.Error != "" {
		return result, fmt.Errorf("simrun: %w %s", err, result.Error)
	}
	return result, nil
}

// requirePass fails the test unless sup passes with no mutant, as a score would mean nothing otherwise.
func requirePass(t *testing.T, tests, simrun program, seed string, flags ...string) {
	t.Helper()
	if err := tests.test(t); err != nil {
		t.Fatalf("the tests fail with no mutant: %v", err)
	}
	if result, err := simrun.search(t, seed, flags...); err != nil || len(result.Failures) > 0 {
		t.Fatalf("a search with %v fails with no mutant: %+v, %v", flags, result, err)
	}
}
