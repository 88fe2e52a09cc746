package adapter

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// The rules that OTP 25 and Elixir 1.14 are known to break, as docs/conformance.md lists them.
var (
	otpBreaks    = []string{"pool-forgets-ignored", "pool-cancels-retry"}
	elixirBreaks = []string{"valid-spec"}
	elixirRaces  = []string{"killed-supervisor"}
	// The second judge also names the child that the race leaves behind.
	raceAndOrphan = append([]string{"forgotten-child"}, elixirRaces...)
)

const otpBugs = "pool-keeps-ignored,pool-miscounts-cancelled-retry"

type result struct {
	Runs     int
	Unknown  int
	Seconds  float64
	Exact    bool
	Failures []struct {
		Rule            string
		Also            map[string]int
		Children, Steps int
		File            string
		RealVM          string `json:"real_vm"`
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

func (r result) wantOneOf(t *testing.T, rules []string) {
	t.Helper()
	if !slices.ContainsFunc(r.broken(), func(rule string) bool { return slices.Contains(rules, rule) }) {
		t.Errorf("%v is broken, and none of %v", r.broken(), rules)
	}
}

// longSimrun builds simrun, and returns a function that runs it.
func longSimrun(t *testing.T) func(t *testing.T, args ...string) result {
	t.Helper()
	long(t)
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
		r := simrun(t, "search", "--impl", "erlang", "--seed", "1", "--runs", "4000")
		r.wantOnly(t, append([]string{"supervisor-crash"}, otpBreaks...)) // a pool that has kept an ignored child crashes as it stops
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
		simrun(t, "search", "--impl", "elixir", "--seed", "1", "--runs", "2000").wantOnly(t, slices.Concat(elixirBreaks, raceAndOrphan))
		simrun(t, "search", "--impl", "exec:node testdata/real_clock.js", "--seed", "1", "--runs", "2000").wantOnly(t, nil)
	})
}

// Each variant also has a deviation that its adapter finds, and OTP's two known bugs, which a profile accepts.
func TestLongADefaultConformCatchesEachFaultyVariant(t *testing.T) {
	simrun := longSimrun(t)
	t.Setenv("ERL_FLAGS", compileVariants(t, []variant{likeOTP27}, append([]variant{unchanged}, variants...)...))
	var runs sync.WaitGroup
	places := make(chan struct{}, 6)
	conform := func(module string, check func(*testing.T, result)) {
		runs.Go(func() {
			places <- struct{}{}
			defer func() { <-places }()
			t.Run(module, func(t *testing.T) {
				check(t, simrun(t, "conform", "--impl", "erlang:"+module, "--seed", "1", "--profile", otpBugs))
			})
		})
	}
	conform("unchanged", func(t *testing.T, r result) { r.wantOnly(t, nil) })
	for _, v := range variants {
		conform(v.name, func(t *testing.T, r result) { r.wantOneOf(t, v.rules) })
	}
	runs.Wait()
}

func TestLongSimulatedSearchRaisesNoFalseAlarm(t *testing.T) {
	simrun := longSimrun(t)
	needOTP25(t)
	need(t, "elixir")
	need(t, "node")
	search := func(impl, runs string, more ...string) result {
		return simrun(t, append([]string{"search", "--impl", impl, "--seed", "1", "--runs", runs}, more...)...)
	}
	search("sim:erlang", "10000", "--profile", otpBugs).wantOnly(t, nil)
	search("sim:elixir", "5000", "--profile", "pool-refuses-zero-shutdown").wantOnly(t, raceAndOrphan)
	search("sim:elixir", "5000", "--profile", "pool-refuses-zero-shutdown,unlinks-before-stop").wantOnly(t, nil)
	search("exec:node node/adapter.js", "2000").wantOnly(t, nil)
}

// The first failure of each must break a rule that its fault bears on. The unchanged module must pass the same runs.
func TestLongASimulatedSearchCatchesEachFaultyVariant(t *testing.T) {
	simrun := longSimrun(t)
	all := slices.Concat(variants, subtleVariants)
	t.Setenv("ERL_FLAGS", compileVariants(t, nil, append(all, unchanged)...))
	search := func(t *testing.T, v variant, runs int) result {
		return simrun(t, "search", "--impl", "sim:erlang:"+v.name, "--seed", "1", "--runs", strconv.Itoa(runs),
			"--fail-fast", "--no-shrink", "--profile", otpBugs)
	}
	longest := 1
	for _, v := range all {
		t.Run(v.name, func(t *testing.T) {
			r := search(t, v, 50_000)
			r.wantOneOf(t, v.rules)
			longest = max(longest, r.Runs)
		})
	}
	search(t, unchanged, longest).wantOnly(t, nil)
}

func TestLongConformAsksTheRealVM(t *testing.T) {
	simrun := longSimrun(t)
	want := map[string]string{"shutdown_term_is_a_crash": "shown", "unlinks_before_it_signals": "not shown", "infinity_is_49_days": "not played"}
	chosen := slices.DeleteFunc(slices.Concat(variants, subtleVariants), func(v variant) bool { return want[v.name] == "" })
	t.Setenv("ERL_FLAGS", compileVariants(t, nil, chosen...))
	for module, answer := range want {
		r := simrun(t, "conform", "--impl", "sim:erlang:"+module, "--seed", "1", "--fail-fast", "--profile", otpBugs)
		if len(r.Failures) != 1 || r.Failures[0].RealVM != answer {
			t.Fatalf("%s: got %+v, want %s", module, r.Failures, answer)
		}
		if !simrun(t, "replay", r.Failures[0].File, "--profile", otpBugs).Exact {
			t.Errorf("%s does not replay exactly", module)
		}
	}
}
