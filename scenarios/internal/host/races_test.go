package host_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

// Each race is one operation wide: it needs a switch at one place.
var libraryRaces = []string{
	"channels/write-after-close", "channels/send-after-close",
	"locks/signal-without-lock", "locks/check-then-wait", "locks/recursive-read-lock",
	"atomics/store-for-compare-and-swap", "atomics/sleep-after-check", "atomics/load-then-clear",
	"contexts/check-before-lock",
}

// supRaces are edits to sup/goroutines. All go into one copy, where RACE stands for the test of whether one is on.
var supRaces = []struct{ name, file, old, new string }{
	{"waiting-set-after-unlock", "mailbox.go", "x.waiting = true\n\t\tp.mu.Unlock()",
		"x.waiting = !RACE; p.mu.Unlock(); if RACE { x.waiting = true }"},
	{"wake-without-buffer", "mailbox.go", "x.wake = make(chan struct{}, 1)",
		"if x.wake = make(chan struct{}, 1); RACE { x.wake = make(chan struct{}) }"},
	{"watchers-read-before-flag", "progress.go", "if p.progress.Or(flag)&watched != 0 {",
		"if RACE && p.progress.Load()&watched == 0 { p.progress.Or(flag) } else if p.progress.Or(flag)&watched != 0 {"},
	{"flags-read-before-watching", "progress.go", "func (p *process) watch() {",
		"func (p *process) watch() { if RACE && p.progress.Load()&(ended|returned) == 0 { p.progress.Or(watched); return }"},
	{"closed-noted-after-unlock", "progress.go", "x.doneClosed = true",
		"if RACE { p.mu.Unlock(); p.mu.Lock() }; x.doneClosed = true"},
	{"dead-read-before-ending", "process.go", "p.acting.Lock()\n\tdefer p.acting.Unlock()\n\tif p.dead {",
		"wasAlive := RACE && p.Alive(); p.acting.Lock(); defer p.acting.Unlock(); if p.dead && !wasAlive {"},
	{"dead-read-before-spawning", "self.go", "s.acting.Lock()\n\tdefer s.acting.Unlock()\n\tif s.dead {\n\t\truntime.Goexit()",
		"wasAlive := RACE && (*process)(s).Alive(); s.acting.Lock(); defer s.acting.Unlock(); if s.dead && !wasAlive { runtime.Goexit()"},
	{"cut-read-before-context", "context.go", "c.ctx, c.cancel = context.WithCancelCause((*values)(p))\n\t\tif stage < p.cut {",
		"cut := p.cut; if RACE { p.mu.Unlock(); p.mu.Lock() }; c.ctx, c.cancel = context.WithCancelCause((*values)(p)); if stage < cut {"},
	{"message-filled-after-unlock", "mailbox.go", "if slot != nil {",
		"if RACE { p.mu.Unlock(); p.mu.Lock() }; if slot != nil {"},
	{"exit-filled-after-unlock", "links.go", "m.Kind, m.From, m.Reason = driver.Exit, child, reason",
		"if RACE { p.mu.Unlock(); p.mu.Lock() }; m.Kind, m.From, m.Reason = driver.Exit, child, reason"},
	{"ack-filled-after-unlock", "self.go", "if m != nil {", "if RACE { s.parent.mu.Unlock(); s.parent.mu.Lock() }; if m != nil {"},
}

// withRaces makes a copy of the module the current folder, with every race put into sup/goroutines.
func withRaces(t *testing.T) {
	const root = "../../.."
	dir := t.TempDir()
	for _, folder := range []string{"faults", "model", "scenarios", "sim", "sup"} {
		check(t, os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(root, folder))))
	}
	for _, file := range []string{"go.mod", "go.sum"} {
		write(t, filepath.Join(dir, file), read(t, filepath.Join(root, file)))
	}
	t.Chdir(dir)
	write(t, "sup/goroutines/race.go", `package goroutines; import "os"; var race = os.Getenv("LIBRARY")`)
	for _, r := range supRaces {
		path := "sup/goroutines/" + r.file
		if n := strings.Count(read(t, path), r.old); n != 1 {
			t.Fatalf("%s fits %d places in %s", r.name, n, path)
		}
		write(t, path, strings.Replace(read(t, path), r.old, strings.ReplaceAll(r.new, "RACE", `(race == "sup/`+r.name+`")`), 1))
	}
}

// rare lists the races that also need a rare scenario, so that 10,000 runs may well miss them.
var rare = []string{
	"locks/signal-without-lock", "sup/watchers-read-before-flag", "sup/flags-read-before-watching",
	"sup/dead-read-before-ending", "sup/cut-read-before-context",
}

// With SUPSIM_TABLE=1 and -v, it prints the run in which each race is found, under the simulator and without it.
var printsTable = os.Getenv("SUPSIM_TABLE") != ""

func TestLongRacesAreFoundAndReplayExactly(t *testing.T) {
	long(t)
	run := func(dir, name string) {
		if printsTable || !slices.Contains(rare, name) {
			t.Run(name, func(t *testing.T) { findRace(t, dir, name, true) })
		}
	}
	for _, name := range libraryRaces {
		run(libraries, name)
	}
	withRaces(t)
	for _, r := range supRaces {
		run("scenarios/impl/inproc/suplib", "sup/"+r.name)
	}
}

func TestARaceIsFoundAndReplaysExactly(t *testing.T) {
	findRace(t, libraries, "channels/write-after-close", false)
}

func findRace(t *testing.T, dir, name string, shrink bool) {
	t.Setenv("LIBRARY", name)
	find := func(simulate bool) (first *harness.Finding, cell string) {
		s := harness.Search{Seed: 1, Runs: 10_000, FailFast: true, NoShrink: !shrink || !simulate}
		if name == "sup/dead-read-before-spawning" && !printsTable {
			s.Runs = 100_000 // it shows about once in 15,000 runs, and in few schedules of a plan that allows it
		}
		result, err := (&harness.Harness{Impl: open(t, dir, simulate)}).Search(t.Context(), s)
		if !simulate && strings.Contains(fmt.Sprint(err), "time stands still") {
			return nil, "hangs"
		}
		if check(t, err); len(result.Failures) > 0 {
			return result.Failures[0], fmt.Sprint(result.Failures[0].Index + 1)
		}
		return nil, "no"
	}
	f, simulated := find(true)
	if printsTable {
		_, plain := find(false)
		fmt.Printf("| `%s` | %s | %s |\n", name, simulated, plain)
	}
	if f == nil && slices.Contains(rare, name) {
		t.Skip("it was not found")
	} else if f == nil {
		t.Fatal("it was not found")
	}
	path, err := f.Save(t.TempDir())
	check(t, err)
	saved, err := scenarios.Load(path)
	check(t, err)
	again, exact, err := (&harness.Harness{Impl: open(t, dir, true)}).Replay(t.Context(), saved[0])
	if check(t, err); !exact || again.Verdict.Rule != f.Verdict.Rule {
		t.Errorf("exact: %t; it was\n%s\nand is now\n%s", exact, f.Report(), again.Report())
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	return string(text)
}

func write(t testing.TB, path, text string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o777))
	check(t, os.WriteFile(path, []byte(text), 0o666))
}
