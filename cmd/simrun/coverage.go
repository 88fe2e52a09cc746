package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/report/junit"
)

// cover enters what became of each rule and situation.
func (s *session) cover(h *harness.Harness, result *harness.Result) {
	dialect := h.Dialect()
	dialect.Features &^= h.Without
	row := func(name string, supported bool, runs int64, reached string) summary.Coverage {
		switch {
		case !supported:
			return summary.Coverage{Name: name, Status: summary.Unsupported, Runs: runs}
		case runs == 0:
			return summary.Coverage{Name: name, Status: summary.NotReached}
		}
		return summary.Coverage{Name: name, Status: reached, Runs: runs}
	}
	broken := map[string]int64{}
	for _, f := range result.Failures {
		for rule, count := range f.Rules() {
			broken[rule] += count
		}
	}
	deviates := map[string]bool{}
	for _, entry := range dialect.Profile.Entries() {
		if result.Deviations[entry.Name] > 0 {
			deviates[entry.Breaks[0]] = true
		}
	}
	ofModel := len(model.Rules())
	for i, rule := range h.Rules() {
		r := row(rule.Name, dialect.Supports(rule), result.Rules[rule.Name], summary.Passed)
		switch {
		case broken[rule.Name] > 0:
			r.Status, r.Runs = summary.Failed, r.Runs+broken[rule.Name]
		case result.Waived[rule.Name] > 0:
			r.Status, r.Runs = summary.Waived, r.Runs+result.Waived[rule.Name]
		case deviates[rule.Name]:
			r.Status = summary.Deviates
		case i >= ofModel:
			continue // the harness's own rules are listed only when broken
		}
		s.summary.Rules = append(s.summary.Rules, r)
	}
	for _, situation := range model.Situations() {
		r := row(situation.Name, dialect.Usable().Has(situation.Needs), result.Situations[situation.Name], summary.Reached)
		s.summary.Situations = append(s.summary.Situations, r)
	}
}

func withStatus(rows []summary.Coverage, status string) (names []string) {
	for _, row := range rows {
		if row.Status == status {
			names = append(names, row.Name)
		}
	}
	return names
}

func (s *session) printRuns() {
	out, sum := s.text(), &s.summary
	out.Line("%s and %s in %.1fs, digest %s",
		terminal.Count(sum.Runs, "run"), terminal.Count(sum.Events, "event"), sum.Seconds, sum.Digest)
	if sum.Unknown > 0 {
		out.Line("%s had no verdict.", terminal.Count(sum.Unknown, "run"))
	}
}

// printTotals tells how much was played and what it covered.
func (s *session) printTotals() {
	out, sum := s.text(), &s.summary
	s.printRuns()
	if s.endedEarly {
		return // what was missed tells nothing, and would bury the cause
	}
	if sum.Endless > 0 {
		out.Line("%s never became quiet (stuck, or cut off) and conformed that far.", terminal.Count(sum.Endless, "run"))
	}
	share := func(rows []summary.Coverage) string {
		possible := len(rows) - len(withStatus(rows, summary.Unsupported))
		return fmt.Sprintf("%d of %d", possible-len(withStatus(rows, summary.NotReached)), possible)
	}
	out.Line("Covered %s rules and %s rare situations.", share(sum.Rules), share(sum.Situations))
	never := func(kind string, rows []summary.Coverage) {
		if names := withStatus(rows, summary.NotReached); len(names) > 0 {
			out.Lines(strings.Join(terminal.Wrap(kind+" never reached: "+strings.Join(names, ", "), lineWidth), "\n  "))
		}
	}
	never("Rules", sum.Rules)
	never("Situations", sum.Situations)
}

// printTable prints one line for each rule or situation.
func (s *session) printTable(heading string, rows []summary.Coverage) {
	out, width := s.text(), len(heading)
	for _, row := range rows {
		width = max(width, len(row.Name))
	}
	out.Line("%-*s  %-11s  %9s", width, heading, "result", "runs")
	for _, row := range rows {
		out.Line("%-*s  %-11s  %9s", width, row.Name, row.Status, terminal.Number(row.Runs))
	}
	out.Line("")
}

// ruleCases makes a JUnit case of each rule. reports holds the text of the failures that this process found, by rule.
func (s *session) ruleCases(reports map[string]string) {
	for _, row := range s.summary.Rules {
		c := junit.Case{Name: row.Name}
		switch row.Status {
		case summary.Passed:
		case summary.Failed:
			c.Status, c.Type, c.Detail = junit.Failed, row.Name, reports[row.Name]
			if rule, ok := findRule(row.Name); ok {
				c.Message = rule.Summary
			}
			if i := slices.IndexFunc(s.summary.Failures, func(f summary.Failure) bool { return f.Rule == row.Name || f.Also[row.Name] > 0 }); i >= 0 {
				f := s.summary.Failures[i]
				if c.File, c.Message = f.File, cmp.Or(c.Message, row.Name); c.Detail == "" {
					c.Detail = "Replay: " + f.Replay + "\nUnshrunk: " + f.Unshrunk
				}
			}
		default:
			c.Status, c.Message = junit.Skipped, row.Status
		}
		s.cases = append(s.cases, c)
	}
}
