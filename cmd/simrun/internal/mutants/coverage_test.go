package mutants

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	// leastRun is the percentage of the reachable statements that a search must run.
	leastRun     = 95
	supInProfile = "github.com/supsim/supsim/sup/"
)

// block is a row of a coverage profile: statements that run together.
type block struct {
	span
	statements int
	run        bool
}

// share is a count out of a total.
type share struct{ part, whole int }

func (s *share) add(n int, counts bool) {
	s.whole += n
	if counts {
		s.part += n
	}
}

func (s share) below(percent int) bool { return 100*s.part < percent*s.whole }

func (s share) String() string {
	return fmt.Sprintf("%d of %d (%.1f%%)", s.part, s.whole, 100*float64(s.part)/float64(max(s.whole, 1)))
}

func TestLongCoreCoverage(t *testing.T) {
	skipUnlessLong(t)
	core := loadCore(t)
	unreachable := loadUnreachable(t, core)
	blocks, search := measureCoverage(t, core)
	var all, reachable share
	var missed strings.Builder
	for _, b := range blocks {
		all.add(b.statements, b.run)
		// A block may begin at the brace before a region, but it ends inside.
		key, excused := unreachable.find(b.source, b.end-1)
		switch {
		case !excused && !b.run:
			fmt.Fprintf(&missed, "not run: %s\n", b.describe())
		case excused && b.run:
			t.Errorf("the search runs `%s`: remove it from %s", key, unreachableFile)
		}
		if !excused {
			reachable.add(b.statements, b.run)
		}
	}
	figures := fmt.Sprintf("A search of %d runs from seed %d:\n\n| statements of the core | run |\n|---|--:|\n"+
		"| all | %v |\n| those that a scenario can reach | %v |\n", search.Runs, *seedFlag, all, reachable)
	t.Log("\n" + missed.String() + "\n" + figures)
	if *update && !t.Failed() {
		updateManual(t, "coverage", figures)
	}
	if reachable.below(leastRun) {
		t.Errorf("the search runs %v reachable statements, want at least %d%%", reachable, leastRun)
	}
}

// measureCoverage returns the blocks of the core that hold statements, and the result of the search that ran them.
func measureCoverage(t *testing.T, core []*source) (blocks []block, search searchResult) {
	t.Helper()
	dir := t.TempDir()
	// A program writes no counters unless its main package has some.
	simrun := build(t, nil, "-cover", "-coverpkg=./sup/...,./cmd/simrun")
	search = simrun.runUnchanged(t, []string{"GOCOVERDIR=" + dir})
	file := filepath.Join(t.TempDir(), "profile")
	goTool(t, "tool", "covdata", "textfmt", "-i", dir, "-o", file)
	profile, err := readText(file)
	must(t, err)
	for line := range strings.Lines(profile) {
		name, numbers, _ := strings.Cut(line, ":")
		i := slices.IndexFunc(core, func(s *source) bool { return supInProfile+s.name == name })
		if i < 0 {
			continue
		}
		var line1, column1, line2, column2, statements, count int
		_, err := fmt.Sscanf(numbers, "%d.%d,%d.%d %d %d", &line1, &column1, &line2, &column2, &statements, &count)
		must(t, err)
		if s := core[i]; statements > 0 {
			blocks = append(blocks, block{span{s, s.offset(line1, column1), s.offset(line2, column2)}, statements, count > 0})
		}
	}
	if len(blocks) == 0 {
		t.Fatalf("the profile has nothing of %s", supInProfile)
	}
	return blocks, search
}

func (s *source) offset(line, column int) int {
	return s.lines.Offset(s.lines.LineStart(line)) + column - 1
}

func (b block) describe() string {
	where := b.name
	for _, f := range functionsOf(b.source) {
		if f.spanOf(f).holds(b.source, b.start) {
			where = f.key()
		}
	}
	return fmt.Sprintf("%s, line %d: %s", where, b.line(), b.firstLine())
}
