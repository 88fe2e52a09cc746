package build_test

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/sim/simgo/build"
)

var result = regexp.MustCompile(`--- (PASS|FAIL|SKIP): \S+|--- SEEN: .*`)

// resultsOf runs a package's tests once for each seed, and requires that they pass.
func resultsOf(t *testing.T, target build.Target, seeds, args []string) (all [][]string) {
	program, err := target.Build(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, seed := range seeds {
		// The goroutines of package testing act as one, so only one test may run at a time.
		cmd := exec.CommandContext(t.Context(), program, append([]string{"-test.v", "-test.parallel=1", "-test.timeout=5m"}, args...)...)
		cmd.Dir, cmd.Env = target.Dir, append(os.Environ(), "SIMGO_SEED="+seed)
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("rewritten: %t, seed %s: %v\n%s", target.Rewrite, seed, err, out)
		}
		all = append(all, slices.Sorted(slices.Values(result.FindAllString(string(out), -1))))
	}
	return all
}

// sameResults runs a package's tests as they are, and rewritten under so many schedules.
func sameResults(t *testing.T, dir string, schedules int, args ...string) {
	var seeds []string
	for i := range schedules {
		seeds = append(seeds, strconv.Itoa(i))
	}
	want := resultsOf(t, build.Target{Dir: dir}, []string{""}, args)[0]
	for _, got := range resultsOf(t, build.Target{Dir: dir, Rewrite: true}, seeds, args) {
		if diff := cmp.Diff(want, got); diff != "" || len(want) == 0 {
			t.Fatalf("%d results; %s", len(want), diff)
		}
	}
	t.Logf("%d results", len(want))
}

func TestRewritingKeepsTheMeaningOfTheCorpus(t *testing.T) { sameResults(t, "testdata/corpus", 40) }

func TestLongRewritingKeepsTheResultsOfRealPackages(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1 to run it")
	}
	t.Setenv("SUPSIM_CACHE", t.TempDir()) // these packages do not import simgo, so a change of it would go unnoticed
	for _, path := range []string{
		"golang.org/x/sync/errgroup", "golang.org/x/sync/semaphore", "golang.org/x/sync/singleflight", "golang.org/x/sync/syncmap",
		"github.com/benbjohnson/clock",
	} {
		t.Run(path, func(t *testing.T) {
			dir, err := exec.Command("go", "list", "-f", "{{.Dir}}", path).Output()
			if err != nil {
				t.Fatal(err)
			}
			sameResults(t, strings.TrimSpace(string(dir)), 5, "-test.run=^Test", "-test.short")
		})
	}
}
