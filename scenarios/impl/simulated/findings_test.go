package simulated_test

import (
	"slices"
	"testing"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// causesFound returns the cause of each finding of a search.
func causesFound(t *testing.T, i impl.Implementation, runs int) (causes []string) {
	t.Helper()
	result, err := (&harness.Harness{Impl: i}).Search(t.Context(), harness.Search{Seed: 1, Runs: runs})
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range result.Failures {
		causes = append(causes, f.Verdict.Causes[0])
	}
	return causes
}

func brokenNames() (names []string) {
	for _, v := range simulated.Variants()[1:] {
		names = append(names, v.Name)
	}
	return names
}

func TestOneFaultGivesFewFindings(t *testing.T) { checkFewFindings(t, 500) }

func TestLongOneFaultGivesFewFindings(t *testing.T) {
	skipUnlessLong(t)
	checkFewFindings(t, 10_000)
}

func checkFewFindings(t *testing.T, runs int) {
	var counts []int
	for _, name := range brokenNames() {
		broken, _ := simulated.New(name)
		causes := causesFound(t, broken, runs)
		if counts = append(counts, len(causes)); len(causes) < 1 || len(causes) > 4 {
			t.Errorf("%s gives the findings %q", name, causes)
		}
	}
	slices.Sort(counts)
	if t.Logf("findings: %v", counts); counts[len(counts)/2] > 2 {
		t.Errorf("the median of %v is over 2", counts)
	}
}

func TestTwoFaultsGiveAFindingEach(t *testing.T) { checkPairs(t, 40) }

func TestLongTwoFaultsGiveAFindingEach(t *testing.T) {
	skipUnlessLong(t)
	checkPairs(t, 6)
}

// checkPairs tries one pair in so many.
func checkPairs(t *testing.T, every int) {
	const runs = 3000
	names, own := brokenNames(), map[string]string{}
	for _, name := range names {
		broken, _ := simulated.New(name)
		result, err := (&harness.Harness{Impl: broken}).Search(t.Context(), harness.Search{Seed: 1, Runs: runs / 3})
		if err != nil {
			t.Fatal(err)
		}
		own[name] = slices.MaxFunc(result.Failures, func(a, b *harness.Finding) int { return int(a.Count - b.Count) }).Verdict.Causes[0]
	}
	pairs := 0
	for i, a := range names {
		for _, b := range names[:i] {
			// A short window cannot show beside the other two faults in counting, and three faults look the same from outside.
			if a == "broken:short-window" && (b == "broken:endless-window" || b == "broken:one-restart-too-many") || own[a] == own[b] {
				continue
			}
			if pairs++; pairs%every != 0 {
				continue
			}
			if causes := causesFound(t, simulated.WithBoth(a, b), runs); !slices.Contains(causes, own[a]) || !slices.Contains(causes, own[b]) {
				t.Errorf("%s and %s give %q, which lacks %q or %q", a, b, causes, own[a], own[b])
			}
		}
	}
	t.Logf("%d pairs", pairs/every)
}
