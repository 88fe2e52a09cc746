package main

import (
	"bytes"
	"context"
	"encoding/json"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// printedCommand finds a command in a report for people, be it text or within JUnit's XML.
var printedCommand = regexp.MustCompile(`(?m)(?:Replay|Unshrunk): +(simrun [^<\n]*)`)

func TestEveryPrintedCommandShowsItsFailureAgain(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the commands are printed for a POSIX shell")
	}
	dir := t.TempDir()
	const crash = "tree: {id: root, strategy: rest_for_one, children: [{id: a}, {id: b}]}\nsteps: [{do: exit, child: root/b, reason: boom}]\n"
	for name, text := range map[string]string{
		"-it's two.yaml": "name: calm\ntree: {id: root}\n---\nname: a $crash\n" + crash,
		"claim.yaml":     "tree: {id: root, children: [{id: a}]}\nproperties: [{survives: root, under: [{crashes: root/a, count: 2}]}]\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	fails := func(script string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), "bash", "-c", script)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
		out, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != exitViolates {
			t.Fatalf("%s exits %d:\n%s", script, cmd.ProcessState.ExitCode(), out)
		}
		return string(out)
	}
	const broken = " --impl broken:rest-for-all"
	const search = "simrun search --seed 1 --runs 1000 --fail-fast --without races,kill --schedule pct --profile no-zero-intensity --waive stop-order" + broken
	for _, script := range []string{
		search + " --out 'my failures'",
		search + " --json > shard.json; simrun merge shard.json",
		"simrun conform --seed 1 --runs 0 --fail-fast" + broken,
		`simrun play "./-it's two.yaml" --schedule random` + broken,
		`simrun explore "./-it's two.yaml" --only 'a $crash'` + broken,
		`simrun replay "./-it's two.yaml" --only 'a $crash'` + broken,
		`simrun replay "./-it's two.yaml" --only 'a $crash' --shrink` + broken,
		"simrun search --tree claim.yaml --seed 1",
	} {
		page, hasPage := filepath.Join(dir, "report.html"), !strings.Contains(script, "merge")
		if hasPage {
			script += " --html report.html"
		}
		text := fails(script + " --junit report.xml")
		xml, _ := os.ReadFile(filepath.Join(dir, "report.xml"))
		rule, _, _ := strings.Cut(text[strings.Index(text, "FAIL "):], ":")
		commands := map[string]bool{}
		for _, match := range printedCommand.FindAllStringSubmatch(text+strings.ReplaceAll(string(xml), "&#xA;", "\n"), -1) {
			commands[html.UnescapeString(match[1])] = true
		}
		if len(commands) == 0 {
			t.Errorf("%s prints no command:\n%s", script, text)
		}
		if hasPage {
			commands["mkdir -p empty && cd empty && "+pipedCommand(t, page)+"\n"] = true
		}
		for command := range commands {
			if again := fails(command); !strings.Contains(again, rule) {
				t.Errorf("%s prints %s, which lacks %q:\n%s", script, command, rule, again)
			}
		}
	}
}

// pipedCommand returns the command of a page's first failure that needs no file.
func pipedCommand(t *testing.T, page string) string {
	t.Helper()
	text, _ := os.ReadFile(page)
	_, data, _ := strings.Cut(string(text), `id="data">`)
	var view struct {
		Runs []struct{ File struct{ Piped, Text string } }
	}
	if err := json.NewDecoder(strings.NewReader(data)).Decode(&view); err != nil {
		t.Fatal(err)
	}
	return view.Runs[0].File.Piped + " <<'END'\n" + view.Runs[0].File.Text + "END"
}

func TestTheOutputFolderHoldsWhatTheReportNames(t *testing.T) {
	out := t.TempDir()
	var stdout, stderr bytes.Buffer
	run(t.Context(), []string{"search", "--impl", "broken:lost-call", "--seed", "2", "--runs", "3000", "--out", out}, &stdout, &stderr)
	files, _ := filepath.Glob(filepath.Join(out, "*"))
	named := regexp.MustCompile(`[\w-]+\.(yaml|html)`).FindAllString(stdout.String(), -1)
	for i, file := range files {
		files[i] = filepath.Base(file)
	}
	if slices.Sort(named); len(files) == 0 || !slices.Equal(files, named) {
		t.Errorf("the folder holds %q, and the report names %q\n%s", files, named, &stderr)
	}
}

func TestAnInterruptedConformWithAFailureSaysSo(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send the signal")
	}
	out := t.TempDir()
	printed := interrupt(t, os.Interrupt, out, []string{"conform", "--impl", "broken:no-grace", "--no-shrink", "--runs", "1000000000", "--out", out})
	if !strings.Contains(printed, "The work was interrupted") {
		t.Error(printed)
	}
}

func TestTheTimeOfAPlanOnARealClockIsTold(t *testing.T) {
	for text, want := range map[string]string{
		"tree: {id: root}\nsteps: [{do: wait, for: 1h}]":                                                    "1 hour",
		"tree: {id: root, children: [{id: a, shutdown: 5m, on_shutdown: [hang], on_start: [{after: 1m}]}]}": "6 minutes",
	} {
		file := filepath.Join(t.TempDir(), "long.yaml")
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		var stdout, stderr bytes.Buffer
		if run(ctx, []string{"play", file, "--impl", "sup:goroutines"}, &stdout, &stderr); !strings.Contains(stderr.String(), "will take about "+want) {
			t.Errorf("%s: it says %q, want %s", text, &stderr, want)
		}
	}
}
