package mutants

import (
	"flag"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	runsPerSeed   = 10_000
	runsIfLarge   = 100_000 // a default search, for a mutant that needs a stretched plan
	largestMedian = 3       // children, and steps, of a shrunk failure
)

var (
	seeds = flag.Int("seeds", 1, "from how many seeds each hand-made mutant must be caught")
	every = flag.Int("every", 10, "try one hand-made mutant in so many")
)

// deviations give sup a deviation and declare it. Each mutant must be caught beside one that is unrelated to it.
var deviations = [][]string{
	{"--impl", "broken:short-window", "--profile", "period-excludes-end"},
	{"--impl", "broken:no-retry", "--profile", "no-retry-still-restarting"},
}

// score is what the searches found of one mutant.
type score struct {
	*mutant
	firsts []failure // the first failure from each seed that found one
}

func TestLongMutationScore(t *testing.T) {
	skipUnlessLong(t)
	mutants := loadMutants(t)
	scores := make([]score, len(mutants))
	t.Run("all", func(t *testing.T) {
		t.Run("unchanged", func(t *testing.T) {
			t.Parallel()
			simrun := build(t, nil)
			for seed := 1; seed <= *seeds; seed++ {
				if found := simrun.search(t, seed, runsPerSeed, "--no-shrink"); len(found) > 0 {
					t.Errorf("seed %d finds %+v with no mutant, so the score means nothing", seed, found)
				}
			}
			for _, deviation := range deviations {
				if found := simrun.search(t, 1, runsPerSeed, append(deviation, "--no-shrink")...); len(found) > 0 {
					t.Errorf("%v finds %+v with no mutant", deviation, found)
				}
			}
		})
		for i, m := range mutants {
			if i%*every != 0 {
				continue
			}
			t.Run(m.name, func(t *testing.T) {
				t.Parallel()
				scores[i].measure(t, m)
			})
		}
	})
	scores = slices.DeleteFunc(scores, func(s score) bool { return s.mutant == nil }) // -run may have left some out
	table := tabulate(scores)
	t.Log("\n" + table)
	if len(scores) < len(mutants) {
		return
	}
	if children, steps := medianSize(scores...); children > largestMedian || steps > largestMedian {
		t.Errorf("the median shrunk failure has %d children and %d steps, want at most %d of each", children, steps, largestMedian)
	}
	if *update {
		updateManual(t, "table", table)
	}
}

func (s *score) measure(t *testing.T, m *mutant) {
	s.mutant = m
	simrun, runs := build(t, m.sources), runsPerSeed
	if strings.HasPrefix(m.name, "large-") {
		runs = runsIfLarge
	}
	for seed := 1; seed <= *seeds; seed++ {
		found := simrun.search(t, seed, runs, "--fail-fast")
		if len(found) == 0 {
			t.Errorf("it survives %d runs from seed %d: improve the generator or the model", runs, seed)
			continue
		}
		s.firsts = append(s.firsts, slices.MinFunc(found, func(a, b failure) int { return a.Run - b.Run }))
	}
	// One fault may break several rules, and the first failure need not name the one that it is there for.
	isTarget := func(f failure) bool { return f.Rule == m.breaks || f.Also[m.breaks] > 0 }
	if !slices.ContainsFunc(s.firsts, isTarget) {
		if found := simrun.search(t, 1, min(runs, 3*runsPerSeed), "--no-shrink"); !slices.ContainsFunc(found, isTarget) {
			t.Errorf("it is never reported under %s, only as %+v", m.breaks, found)
		}
	}
	deviation := deviations[0]
	if strings.HasPrefix(m.breaks, "intensity-") && m.breaks != "intensity-counts-retries" {
		deviation = deviations[1]
	}
	caught := false
	for seed := 1; seed <= 5 && !caught; seed++ {
		caught = len(simrun.search(t, seed, runs, append(deviation, "--fail-fast", "--no-shrink")...)) > 0
	}
	if !caught {
		t.Errorf("it survives beside a deviation that is declared: %v", deviation)
	}
	if m.needsRace {
		if found := simrun.search(t, 1, runs, "--fail-fast", "--no-shrink", "--without", "races"); len(found) > 0 {
			t.Errorf("it says that it needs races, but is found without: %+v", found)
		}
	}
}

// search takes only a named violation for a failure: a crash of simrun, or a run with no verdict, catches nothing.
func (b binary) search(t *testing.T, seed, runs int, flags ...string) []failure {
	t.Helper()
	result, err := b.run(t.Context(), t.TempDir(), nil, append([]string{
		"--workers", "1", "--seed", strconv.Itoa(seed), "--runs", strconv.Itoa(runs),
	}, flags...)...)
	must(t, err)
	if len(result.Failures) == 0 && result.Unknown > 0 {
		t.Fatalf("%d runs from seed %d with %v have no verdict", result.Unknown, seed, flags)
	}
	return result.Failures
}
