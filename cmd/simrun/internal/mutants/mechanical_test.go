package mutants

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"
)

const leastPercentCaught = 95

var (
	sampleSize = flag.Int("sample", 200, "how many mechanical mutants to try")
	only       = flag.String("only", "", "try only the mechanical mutants whose name matches this regular expression")
)

// Every mutant that builds counts, also one that changes only speed, or nothing at all.
func TestLongMechanicalMutants(t *testing.T) {
	seed, sources := longSeed(t), loadSup(t)
	edits := sample(t, editsOf(sources...), seed)
	switched := withSwitches(sources, edits)
	tests, simrun := buildTests(t, switched), buildSimrun(t, switched)
	requirePass(t, tests, simrun, seed)

	byTests, bySearch := 0, 0
	for i, e := range edits {
		tests.env = []string{fmt.Sprintf("%s=%d", mutantVariable, i+1)}
		simrun.env = tests.env
		if err := tests.test(t); err != nil { // they are the cheaper
			byTests++
			t.Logf("caught: %s: %v", e.name, err)
		} else if result, err := simrun.search(t, seed, "--fail-fast", "--no-shrink"); err != nil || len(result.Failures) > 0 {
			bySearch++
			t.Logf("caught by the search: %s: %+v %v", e.name, result.Failures, err)
		} else {
			t.Logf("SURVIVED: %s", e.name)
		}
	}
	caught := byTests + bySearch
	t.Logf("seed %s: %d of %d caught, %d by sup's tests and %d more by the search", seed, caught, len(edits), byTests, bySearch)
	if 100*caught < leastPercentCaught*len(edits) {
		t.Errorf("want at least %d%% caught: add tests for the survivors", leastPercentCaught)
	}
}

// sample draws edits that build.
func sample(t *testing.T, edits []edit, seed string) (drawn []edit) {
	t.Helper()
	wanted, err := regexp.Compile(*only)
	must(t, err)
	number, err := strconv.ParseUint(seed, 10, 64)
	must(t, err)
	checker := newTypeChecker(t)
	for _, i := range rand.New(rand.NewPCG(number, 0)).Perm(len(edits)) {
		if e := edits[i]; len(drawn) < *sampleSize && wanted.MatchString(e.name) && checker.builds(e) {
			drawn = append(drawn, e)
		}
	}
	if len(drawn) == 0 {
		t.Fatalf("-sample %d and -only %q leave no edit that builds", *sampleSize, *only)
	}
	return drawn
}
