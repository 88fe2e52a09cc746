package mutants

import (
	"slices"
	"strings"
	"testing"
)

// largestMedian bounds the children, and the steps, of a shrunk failure.
const largestMedian = 3

// deviations give sup a deviation and declare it, which must not hide a mutant that is unrelated to it.
var deviations = [][]string{
	{"--impl", "broken:short-window", "--profile", "period-excludes-end"},
	{"--impl", "broken:no-retry", "--profile", "no-retry-still-restarting"},
}

func TestLongHandMadeMutants(t *testing.T) {
	seed := longSeed(t)
	tests, simrun := buildTests(t, nil), buildSimrun(t, nil)
	for _, flags := range append(deviations, nil) {
		requirePass(t, tests, simrun, seed, flags...)
	}
	var children, steps []int
	byTests := 0
	for _, m := range loadMutants(t) {
		t.Run(m.name, func(t *testing.T) {
			simrun := buildSimrun(t, m.sources)
			if found := simrun.findings(t, seed, "--fail-fast"); len(found) > 0 {
				children, steps = append(children, found[0].Children), append(steps, found[0].Steps)
				m.checkFindings(t, simrun, seed, found)
			} else if err := buildTests(t, m.sources).test(t); err != nil {
				byTests++
				t.Logf("only sup's tests catch it: %v", err)
			} else {
				t.Error("it survives the search and sup's tests")
			}
		})
	}
	t.Logf("seed %s: %d caught by the search, and %d more by sup's tests", seed, len(children), byTests)
	for what, sizes := range map[string][]int{"children": children, "steps": steps} {
		// A few that -run has picked have no meaningful median, as a large mutant needs a large tree.
		if slices.Sort(sizes); len(sizes) >= 10 && sizes[len(sizes)/2] > largestMedian {
			t.Errorf("the median shrunk failure has %d %s, want at most %d", sizes[len(sizes)/2], what, largestMedian)
		}
	}
}

// checkFindings holds the search to what the patch's header says.
func (m *mutant) checkFindings(t *testing.T, simrun program, seed string, first []failure) {
	// One fault may break several rules, and the first failure need not name the one that it is there for.
	isTarget := func(f failure) bool { return f.Rule == m.breaks || f.Also[m.breaks] > 0 }
	if !slices.ContainsFunc(first, isTarget) && !slices.ContainsFunc(simrun.findings(t, seed, "--no-shrink"), isTarget) {
		t.Errorf("it is never reported under %s", m.breaks)
	}
	deviation := deviations[0]
	if strings.HasPrefix(m.breaks, "intensity-") && m.breaks != "intensity-counts-retries" {
		deviation = deviations[1]
	}
	if len(simrun.findings(t, seed, append(deviation, "--fail-fast", "--no-shrink", "--runs", "300000")...)) == 0 {
		t.Errorf("it survives beside a deviation that is declared: %v", deviation)
	}
	if m.needsRace && len(simrun.findings(t, seed, "--fail-fast", "--no-shrink", "--runs", "10000", "--without", "races")) > 0 {
		t.Error("it is found without races: remove that line from its header")
	}
}

// findings takes only a named violation for a catch, and not a crash of simrun.
func (p program) findings(t *testing.T, seed string, flags ...string) []failure {
	t.Helper()
	result, err := p.search(t, seed, flags...)
	must(t, err)
	return result.Failures
}
