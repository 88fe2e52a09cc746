package report

import (
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// What lint and import say of a tree, in JSON.
type (
	lintedTree struct {
		Name            string              `json:"name"`
		File            string              `json:"file"`
		Warnings        []scenarios.Warning `json:"warnings"`
		Notes           []scenarios.Warning `json:"notes,omitempty"`
		LongestShutdown string              `json:"longest_shutdown"`
	}
	imported struct {
		Scenario string   `json:"scenario"`
		Unseen   []string `json:"unseen,omitempty"`
	}
)

// Lint prints what lint has found in a scenario's tree. Each warning is a failure.
func (c *Console) Lint(s scenarios.Scenario, found scenarios.LintReport) {
	out := c.text()
	tree := lintedTree{Name: s.Name, File: s.File, Warnings: append([]scenarios.Warning{}, found.Warnings...), Notes: found.Notes, LongestShutdown: found.LongestShutdown.String()}
	for _, w := range found.Warnings {
		out.mark(yellow, "warning")
		out.line(" %s: %s", w.Check, w.Where())
		out.lines("  " + wrap(w.Message, "  "))
		run := &harness.Run{Scenario: scenarios.Scenario{Name: s.Name}, Verdict: model.Verdict{Outcome: model.Violates, Rule: w.Check}}
		c.Failures = append(c.Failures, &harness.Finding{Run: run, File: s.File})
	}
	for _, note := range found.Notes {
		out.line("note: %s", note.Where())
		out.lines("  " + wrap(note.Message, "  "))
	}
	longest := "takes " + tree.LongestShutdown
	if found.LongestShutdown == model.Infinity {
		longest = "has no bound (infinity)"
	}
	out.line("%s:%d: %s; the longest shutdown %s.", s.File, s.Line, spelling.Count(len(found.Warnings), "warning"), longest)
	c.Trees, c.noVerdict = append(c.Trees, tree), true
}

// Import prints the text of an imported tree. Unseen names the children that import could not see into.
func (c *Console) Import(scenario string, unseen []string) {
	c.Imported, c.noVerdict = &imported{scenario, unseen}, true
	c.text().lines(scenario)
}
