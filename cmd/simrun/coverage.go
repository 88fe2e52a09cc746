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
	for _, row := range h.Table(result) {
		s.summary.Rules = append(s.summary.Rules, summary.Coverage{Name: row.Name, Status: row.Status, Runs: row.Runs})
	}
	dialect := h.Dialect()
	dialect.Features &^= h.Without
	for _, situation := range model.Situations() {
		row := summary.Coverage{Name: situation.Name, Status: summary.Reached, Runs: result.Situations[situation.Name]}
		if !dialect.Usable().Has(situation.Needs) {
			row.Status = summary.Unsupported
		} else if row.Runs == 0 {
			row.Status = summary.NotReached
		}
		s.summary.Situations = append(s.summary.Situations, row)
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
