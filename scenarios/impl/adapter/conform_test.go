package adapter

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// The rules that OTP 25 and Elixir 1.14 are known to break, as docs/conformance.md lists them.
var (
	otpBreaks    = []string{"pool-forgets-ignored", "pool-cancels-retry"}
	elixirBreaks = []string{"valid-spec"}
)

type result struct {
	Runs     int
	Unknown  int
	Seconds  float64
	Failures []struct {
		Rule            string
		Also            map[string]int
		Children, Steps int
	}
}

func (r result) broken() (rules []string) {
	for _, failure := range r.Failures {
		rules = append(append(rules, failure.Rule), slices.Collect(maps.Keys(failure.Also))...)
	}
	return rules
}

func (r result) wantOnly(t *testing.T, known []string) {
	t.Helper()
	for _, rule := range r.broken() {
		if !slices.Contains(known, rule) {
			t.Errorf("%s is broken, which is a false alarm or a new finding", rule)
		}
	}
}

// longSimrun builds simrun, and returns a function that runs it.
func longSimrun(t *testing.T) func(t *testing.T, args ...string) result {
	t.Helper()
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1 to run it")
	}
	simrun := filepath.Join(t.TempDir(), "simrun.exe")
	if out, err := exec.Command("go", "build", "-o", simrun, "../../../cmd/simrun").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return func(t *testing.T, args ...string) (r result) {
		t.Helper()
		dir := t.TempDir()
		cmd := exec.Command(simrun, append(args, "--json", "--out", dir)...)
		var stderr strings.Builder
		cmd.Stderr = &stderr
		out, _ := cmd.Output()
		if err := json.Unmarshal(out, &r); err != nil {
			t.Fatalf("%v: %v\n%s", cmd.ProcessState, err, &stderr)
		}
		t.Logf("%d runs, %d unknown, in %.0f s; broken: %v", r.Runs, r.Unknown, r.Seconds, r.broken())
		t.Cleanup(func() {
			saved, _ := filepath.Glob(filepath.Join(dir, "*.yaml"))
			for _, file := range saved {
				if text, _ := os.ReadFile(file); t.Failed() {
					t.Logf("%s", text)
				}
			}
		})
		return r
	}
}

func erlangSays(t *testing.T, expression string) string {
	t.Helper()
	need(t, "erl")
	out, err := exec.Command("erl", "-noshell", "-eval", "io:put_chars("+expression+"), halt().").Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

func needOTP25(t *testing.T) {
	t.Helper()
	if release := erlangSays(t, "erlang:system_info(otp_release)"); release != "25" {
		lacking(t, "OTP 25: this is "+release)
	}
}

func TestLongSearchRaisesNoFalseAlarm(t *testing.T) {
	simrun := longSimrun(t)
	t.Run("erlang", func(t *testing.T) {
		t.Parallel()
		needOTP25(t)
		r := simrun(t, "search", "--impl", "erlang", "--seed", "1", "--runs", "10000")
		r.wantOnly(t, otpBreaks)
		found := -1
		for i, f := range r.Failures {
			if f.Rule == "pool-forgets-ignored" {
				found = i
			}
		}
		if found < 0 || r.Failures[found].Children > 2 || r.Failures[found].Steps > 3 {
			t.Errorf("erlang/otp#8215 was not found and shrunk: %+v", r.Failures)
		}
	})
	t.Run("elixir and node", func(t *testing.T) {
		t.Parallel()
		need(t, "elixir")
		need(t, "node")
		simrun(t, "search", "--impl", "elixir", "--seed", "1", "--runs", "2000").wantOnly(t, elixirBreaks)
		simrun(t, "search", "--impl", "exec:node node/adapter.js", "--seed", "1", "--runs", "2000").wantOnly(t, nil)
	})
}

// Each variant also has a deviation that its adapter finds, and OTP's two known bugs, which a profile accepts.
func TestLongADefaultConformCatchesEachFaultyVariant(t *testing.T) {
	simrun := longSimrun(t)
	t.Setenv("ERL_FLAGS", compileVariants(t, []variant{likeOTP27}, append([]variant{{name: "unchanged", old: `\A`}}, variants...)...))
	var runs sync.WaitGroup
	places := make(chan struct{}, 6)
	conform := func(module string, check func(*testing.T, result)) {
		runs.Go(func() {
			places <- struct{}{}
			defer func() { <-places }()
			t.Run(module, func(t *testing.T) {
				check(t, simrun(t, "conform", "--impl", "erlang:"+module, "--seed", "1", "--profile", "pool-keeps-ignored,pool-miscounts-cancelled-retry"))
			})
		})
	}
	conform("unchanged", func(t *testing.T, r result) { r.wantOnly(t, nil) })
	for _, v := range variants {
		conform(v.name, func(t *testing.T, r result) {
			if !slices.ContainsFunc(r.broken(), func(rule string) bool { return slices.Contains(v.rules, rule) }) {
				t.Errorf("none of %v is broken", v.rules)
			}
		})
	}
	runs.Wait()
}
