package mutants

import (
	"cmp"
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// leastCaught is the percentage that a search must catch, of the mutants in reachable code that a user could see.
const leastCaught = 80

// Without flags, the measurement is short enough for CI.
const (
	quickSample = 24
	quickRuns   = 10_000
)

var (
	sampleFlag = flag.Int("sample", quickSample, "how many mechanical mutants to try; 0 is all")
	onlyFlag   = flag.String("only", "", "try only the mechanical mutants whose key matches this regular expression")
)

// outcome is what a search made of a mutant.
type outcome string

const (
	found     outcome = "finding"
	crashed   outcome = "crash"
	hung      outcome = "hang"
	survived  outcome = "survived"
	undecided outcome = "survived, with runs that have no verdict"
	neverRun  outcome = "survived, never run"
)

func (o outcome) caught() bool { return o == found || o == crashed || o == hung }

func TestLongMechanicalScore(t *testing.T) {
	skipUnlessLong(t)
	if *sampleFlag == quickSample && *runsFlag == 0 {
		*runsFlag = quickRuns
		defer func() { *runsFlag = 0 }()
	}
	core := loadCore(t)
	all := editsOf(core...)
	invisible, unreachable := loadInvisible(t, all), loadUnreachable(t, core)
	edits := sample(t, all)
	outcomes, search := tryEdits(t, core, edits)

	score := mechanicalScore{outcomes: map[outcome]int{}}
	var lines []string
	for i, e := range edits {
		why, unseen := invisible[e.key]
		_, unreached := unreachable.find(e.at.source, e.at.start)
		score.add(outcomes[i], unseen, unreached)
		switch {
		case outcomes[i].caught() && unseen:
			t.Errorf("`%s` is caught by a %s: remove it from %s", e.key, outcomes[i], invisibleFile)
		case outcomes[i] == found:
		case unseen:
			lines = append(lines, fmt.Sprintf("invisible: %s\t%s", e.key, why))
		case unreached && !outcomes[i].caught():
			lines = append(lines, "out of reach: "+e.key)
		default:
			lines = append(lines, fmt.Sprintf("%s: %s\tline %d", outcomes[i], e.key, e.at.line()))
		}
	}
	slices.Sort(lines)
	figures := score.figures(search.Runs)
	t.Log("\n" + strings.Join(lines, "\n") + "\n\n" + figures)
	if *onlyFlag != "" {
		return // mutants that were picked give no score
	}
	if *update && !t.Failed() {
		updateManual(t, "mechanical", figures)
	}
	if score.reachable.below(leastCaught) {
		t.Errorf("the search catches %v visible mutants in reachable code, want at least %d%%", score.reachable, leastCaught)
	}
}

func loadInvisible(t *testing.T, edits []edit) map[string]string {
	t.Helper()
	return loadReasons(t, invisibleFile, func(key string) bool {
		return slices.ContainsFunc(edits, func(e edit) bool { return e.key == key })
	})
}

// sample draws edits that build. It goes by a hash of their keys, so a change in sup leaves most of a sample as it was.
func sample(t *testing.T, edits []edit) (drawn []edit) {
	t.Helper()
	only, err := regexp.Compile(*onlyFlag)
	must(t, err)
	rank := func(e edit) string {
		sum := sha256.Sum256(fmt.Append(nil, *seedFlag, e.key))
		return string(sum[:])
	}
	checker := newTypeChecker(t)
	for _, e := range slices.SortedFunc(slices.Values(edits), func(a, b edit) int { return cmp.Compare(rank(a), rank(b)) }) {
		if (*sampleFlag == 0 || len(drawn) < *sampleFlag) && only.MatchString(e.key) && checker.builds(e) {
			drawn = append(drawn, e)
		}
	}
	if len(drawn) == 0 {
		t.Fatalf("-sample %d and -only %q leave no edit that builds", *sampleFlag, *onlyFlag)
	}
	return drawn
}

// tryEdits returns the outcome of each edit, and the result of the search with none.
func tryEdits(t *testing.T, core []*source, edits []edit) ([]outcome, searchResult) {
	t.Helper()
	blocks, plain := measureCoverage(t, core)
	simrun := build(t, withSwitches(core, edits))
	unchanged := simrun.runUnchanged(t, []string{mutantVariable + "=0"}, "--workers", "1")
	if unchanged.Digest != plain.Digest {
		t.Fatalf("the switches change the search: its digest is %s, not %s", unchanged.Digest, plain.Digest)
	}
	outcomes, dir := make([]outcome, len(edits)), t.TempDir()
	var searches sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, e := range edits {
		// The seed decides everything, so the search would again not get there.
		if slices.ContainsFunc(blocks, func(b block) bool { return !b.run && b.holds(e.at.source, e.at.start) }) {
			outcomes[i] = neverRun
			continue
		}
		cores <- struct{}{}
		searches.Go(func() {
			outcomes[i] = simrun.try(t.Context(), filepath.Join(dir, strconv.Itoa(i)), i+1, unchanged)
			<-cores
		})
	}
	searches.Wait()
	return outcomes, unchanged
}

// try searches one mutant. A search that is only slow, as on a busy machine, ends at its --duration and is then
// given more. So a hang is a single run that does not end.
func (b binary) try(ctx context.Context, dir string, mutant int, unchanged searchResult) outcome {
	const longestRun = 15 * time.Second
	env := []string{fmt.Sprintf("%s=%d", mutantVariable, mutant)}
	for limit := time.Duration(2*unchanged.Seconds+1) * time.Second; ; limit *= 4 {
		ctx, cancel := context.WithTimeout(ctx, limit+longestRun)
		result, err := b.run(ctx, dir, env, defaultSearch("--workers", "1", "--runs", strconv.Itoa(unchanged.Runs), "--duration", limit.String())...)
		late := ctx.Err() != nil
		cancel()
		switch {
		case len(result.Failures) > 0:
			return found
		case err != nil && late:
			return hung
		case err != nil:
			return crashed
		case result.Runs < unchanged.Runs && result.Seconds >= limit.Seconds():
		case result.Unknown > 0:
			return undecided
		default:
			return survived
		}
	}
}

// mechanicalScore counts the mutants that are caught, in ever smaller sets.
type mechanicalScore struct {
	all, visible, reachable share
	outcomes                map[outcome]int
}

func (s *mechanicalScore) add(o outcome, invisible, unreachable bool) {
	s.outcomes[o]++
	s.all.add(1, o.caught())
	if !invisible {
		s.visible.add(1, o.caught())
	}
	if !invisible && !unreachable {
		s.reachable.add(1, o.caught())
	}
}

func (s *mechanicalScore) figures(runs int) string {
	which := "Every mutant"
	if *sampleFlag > 0 {
		which = fmt.Sprintf("A sample of %d mutants", s.all.whole)
	}
	return fmt.Sprintf("%s, each with a search of %d runs from seed %d:\n\n| mechanical mutants | caught |\n|---|--:|\n"+
		"| all | %v |\n| those that a user could see | %v |\n| of these, those in code that a scenario can reach | %v |\n\n"+
		"Caught by a finding: %d. By a crash of the search: %d. By a hang: %d.\n",
		which, runs, *seedFlag, s.all, s.visible, s.reachable, s.outcomes[found], s.outcomes[crashed], s.outcomes[hung])
}
