package mutants

import (
	"fmt"
	"slices"
	"strings"
)

func (m *mutant) link() string { return fmt.Sprintf("[%s](../testdata/mutants/%[1]s.patch)", m.name) }

// median returns the upper middle value, or 0 if there is none.
func median(values []int) int {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func column(scores []score, of func(failure) int) (values []int) {
	for _, s := range scores {
		for _, f := range s.firsts {
			values = append(values, of(f))
		}
	}
	return values
}

func medianSize(scores ...score) (children, steps int) {
	return median(column(scores, func(f failure) int { return f.Children })),
		median(column(scores, func(f failure) int { return f.Steps }))
}

func runsToDetection(scores ...score) (middle, most int) {
	runs := column(scores, func(f failure) int { return f.Run + 1 })
	return median(runs), slices.Max(append(runs, 0))
}

func tabulate(scores []score) string {
	var rows strings.Builder
	caught, racing := 0, 0
	for _, s := range scores {
		rows.WriteString(s.row())
		if len(s.firsts) == *seeds {
			caught++
		}
		if s.needsRace {
			racing++
		}
	}
	middle, most := runsToDetection(scores...)
	children, steps := medianSize(scores...)
	return fmt.Sprintf("Caught from all %d seeds: %d of %d mutants, of which %d need a race. Runs to detection: median %d, most %d.\n"+
		"The median shrunk failure, in children and steps: %d and %d.\n\n", *seeds, caught, len(scores), racing, middle, most, children, steps) +
		"| mutant | fault | needs a race | runs: median | runs: most | first reported as | shrunk: children, steps |\n" +
		"|---|---|---|--:|--:|---|---|\n" + rows.String()
}

func (s score) row() string {
	fault, race := s.fault, ""
	if s.seen != "" {
		fault += " (Seen: " + s.seen + ".)"
	}
	if s.needsRace {
		race = "yes"
	}
	middle, most := runsToDetection(s)
	worst := fmt.Sprint(most)
	if len(s.firsts) < *seeds {
		worst = fmt.Sprintf("**survived %d seeds**", *seeds-len(s.firsts))
	}
	var rules []string
	for _, f := range s.firsts {
		rules = append(rules, "`"+f.Rule+"`")
	}
	slices.Sort(rules)
	children, steps := medianSize(s)
	return fmt.Sprintf("| %s | %s | %s | %d | %s | %s | %d, %d |\n",
		s.link(), fault, race, middle, worst, strings.Join(slices.Compact(rules), ", "), children, steps)
}
