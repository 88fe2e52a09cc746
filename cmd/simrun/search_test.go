package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios/report"
)

// result runs a command with --json, in this process.
func result(t testing.TB, status int, args ...string) *report.Report {
	t.Helper()
	var stdout, stderr bytes.Buffer
	got := run(t.Context(), append(args, "--json"), &stdout, &stderr)
	var s report.Report
	if err := json.Unmarshal(stdout.Bytes(), &s); err != nil || got != status {
		t.Fatalf("simrun %q exits %d, want %d; %v\n%s\n%s", args, got, status, err, &stdout, &stderr)
	}
	return &s
}

// asJSON leaves out the shrunk runs of the samples, of which a shard has more.
func asJSON(t *testing.T, r *report.Report) string {
	r.Grouping.Samples = nil
	var text strings.Builder
	if err := r.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func reachesEverything(t *testing.T, args ...string) {
	s := result(t, exitConforms, append([]string{"search", "--out", t.TempDir()}, args...)...)
	if len(s.Rules) == 0 || len(s.Situations) == 0 {
		t.Fatal("no coverage is reported")
	}
	for _, row := range append(s.Rules, s.Situations...) {
		if row.Runs == 0 {
			t.Errorf("search %q: %s is %s", args, row.Name, row.Status)
		}
	}
}

// A search's first runs do not depend on how many follow, so a part of the default one shows this for the whole.
func TestDefaultSearchReachesEveryRuleAndSituation(t *testing.T) {
	reachesEverything(t, "--seed", "1", "--runs", strconv.Itoa(defaultSearchRuns/4))
}

func TestLongDefaultSearchReachesEverythingFromAnySeed(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
	for seed := range 4 {
		reachesEverything(t, "--seed", strconv.Itoa(seed))
	}
}

func TestSignalKeepsFailuresAndTheSearchGoesOn(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send these signals")
	}
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		out := t.TempDir()
		flags := []string{"search", "--seed", "5", "--impl", "broken:no-grace", "--no-shrink", "--out", out}
		printed := interrupt(t, signal, out, append(flags, "--runs", "1000000000"))
		checkpoint := filepath.Join(out, "search-5.resume")
		for _, want := range []string{"FAIL shutdown-grace", "digest", "simrun search --resume", checkpoint} {
			if !strings.Contains(printed, want) {
				t.Fatalf("after %s the output lacks %q:\n%s", signal, want, printed)
			}
		}
		stopped, err := report.Read(checkpoint)
		if err != nil {
			t.Fatal(err)
		}
		runs := strconv.FormatInt(stopped.Runs+200, 10)
		resumed := result(t, exitViolates, "search", "--resume", checkpoint, "--runs", runs, "--no-shrink", "--out", out)
		whole := result(t, exitViolates, append(flags, "--runs", runs)...)
		resumed.Seconds, resumed.PeakMemory = whole.Seconds, whole.PeakMemory
		if diff := cmp.Diff(asJSON(t, whole), asJSON(t, resumed)); diff != "" {
			t.Errorf("after %s (-unbroken +resumed):\n%s", signal, diff)
		}
	}
}

// interrupt starts simrun, signals it once it has saved a failure, and returns what it printed.
func interrupt(t *testing.T, signal os.Signal, out string, args []string) string {
	var printed bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "simrun", args...)
	cmd.Stdout, cmd.Env = &printed, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if saved, _ := filepath.Glob(filepath.Join(out, "*.yaml")); len(saved) > 0 {
			break
		}
	}
	if err := cmd.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitViolates {
		t.Fatalf("after %s: %v\n%s", signal, err, &printed)
	}
	return printed.String()
}

func TestMergeEqualsTheUnshardedSearch(t *testing.T) {
	dir := t.TempDir()
	flags := []string{"search", "--seed", "9", "--runs", "700", "--impl", "broken:lost-call", "--no-shrink", "--out", dir}
	files := []string{"merge"}
	for _, shard := range []int{2, 0, 1} {
		var data bytes.Buffer
		if err := result(t, exitViolates, append(flags, "--shard", fmt.Sprintf("%d/3", shard))...).WriteJSON(&data); err != nil {
			t.Fatal(err)
		}
		files = append(files, filepath.Join(dir, fmt.Sprint(shard)))
		if err := os.WriteFile(files[len(files)-1], data.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	merged, whole := result(t, exitViolates, files...), result(t, exitViolates, flags...)
	merged.Command, merged.Seconds, merged.PeakMemory = whole.Command, whole.Seconds, whole.PeakMemory
	if diff := cmp.Diff(asJSON(t, whole), asJSON(t, merged)); diff != "" {
		t.Errorf("(-unsharded +merged):\n%s", diff)
	}
}

// BenchmarkSearch is the whole command. One operation is one run.
func BenchmarkSearch(b *testing.B) {
	for _, workers := range []string{"1", "2"} {
		b.Run("workers="+workers, func(b *testing.B) {
			s := result(b, exitConforms, "search", "--seed", "1", "--runs", strconv.Itoa(b.N), "--workers", workers, "--out", b.TempDir())
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(s.Events), "ns/event")
		})
	}
}
