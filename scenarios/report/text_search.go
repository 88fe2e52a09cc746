package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// fullReports is how many findings of a search are printed in full.
const fullReports = 6

func (c *Console) printSearch() {
	out, table := c.text(), c.OfTree || c.Coverage || c.Command == "conform"
	if shown := c.shown(); len(shown) > 0 || table {
		out.line("")
		for i, f := range shown {
			c.printFinding(f, i >= fullReports && !c.OfTree && f.File != "" && f.Trace != nil)
		}
	}
	if slices.ContainsFunc(c.Failures, func(f *harness.Finding) bool { return f.RealVM != "" }) {
		out.line("On the real VM (--impl %s):", strings.TrimPrefix(c.Impl, "sim:"))
		for _, f := range c.Failures {
			out.line("  %s: %s", f.Verdict.Rule, f.RealVM)
		}
		out.line("")
	}
	for _, entry := range c.Learned {
		out.mark(yellow, "LEARNED ")
		out.lines(entry.text)
	}
	switch {
	case c.OfTree:
		c.printTable("property", c.Rules)
	case table:
		c.printTable("rule", c.Rules)
	}
	if c.Coverage {
		c.printTable("situation", c.Situations)
	}
	out.line("%s and %s in %.1fs, digest %s", spelling.Count(c.Runs, "run"), spelling.Count(c.Events, "event"), c.Seconds, c.Digest)
	if c.Unknown > 0 {
		out.line("%s had no verdict.", spelling.Count(c.Unknown, "run"))
	}
	// What a search has missed tells nothing if it stopped early, and would bury the cause.
	if !c.OfTree && c.Error == "" && (!c.FailFast || len(c.Failures) == 0) {
		c.printCovered()
	}
	if c.LearnedFile != "" {
		out.line("Wrote %s, with %s learned and %s unexplained. Read it, and strike out what is not meant.",
			c.LearnedFile, spelling.Count(len(c.Learned), "entry"), spelling.Count(len(c.Failures), "finding"))
	}
}

func (c *Console) printCovered() {
	out := c.text()
	if c.Endless > 0 {
		out.line("%s never became quiet (stuck, or cut off) and conformed that far.", spelling.Count(c.Endless, "run"))
	}
	share := func(rows []harness.Coverage) string {
		possible := len(rows) - len(withStatus(rows, harness.Unsupported))
		return fmt.Sprintf("%d of %d", possible-len(withStatus(rows, harness.NotReached)), possible)
	}
	out.line("Covered %s rules and %s rare situations.", share(c.Rules), share(c.Situations))
	never := func(kind string, rows []harness.Coverage) {
		if names := withStatus(rows, harness.NotReached); len(names) > 0 {
			out.lines(wrap(kind+" never reached: "+strings.Join(names, ", "), "  "))
		}
	}
	never("Rules", c.Rules)
	never("Situations", c.Situations)
}

func withStatus(rows []harness.Coverage, status harness.Status) (names []string) {
	for _, row := range rows {
		if row.Status == status {
			names = append(names, row.Name)
		}
	}
	return names
}

func (c *Console) printTable(heading string, rows []harness.Coverage) {
	out, width := c.text(), len(heading)
	for _, row := range rows {
		width = max(width, len(row.Name))
	}
	out.line("%-*s  %-11s  %9s", width, heading, "result", "runs")
	for _, row := range rows {
		out.line("%-*s  %-11s  %9s", width, row.Name, row.Status, spelling.Number(row.Runs))
		if why := c.Untried[row.Name]; why != "" {
			out.line("  %s", why)
		}
	}
	out.line("")
}
