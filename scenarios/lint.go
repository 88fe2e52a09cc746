package scenarios

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/lint"
)

// LintReport is what [Lint] finds in a tree.
type LintReport struct {
	Warnings []Warning // parents before their children, and then names that are taken
	// LongestShutdown is how long the specs let a stop of the root take, or [model.Infinity] if they set no bound.
	LongestShutdown model.Shutdown
	// Notes tell of settings that look like a risk and are none.
	Notes []Warning
}

// Warning is one risk in a tree.
type Warning struct {
	Check   string // such as "no-burst"; docs/lint.md lists them
	Path    string // a pool's children stand under their template's id
	Message string // the risk in this tree's numbers, the threshold, and what to change
}

// Lint warns of the settings in a tree that OTP's design guide advises against. OTP's defaults get no warning.
// It reads specs and flags, not scripts.
func Lint(tree *faults.Node) (report LintReport) {
	if tree == nil {
		return report
	}
	warnings, notes := lint.Tree(tree)
	for _, w := range warnings {
		report.Warnings = append(report.Warnings, Warning(w))
	}
	for _, note := range notes {
		report.Notes = append(report.Notes, Warning(note))
	}
	report.LongestShutdown = lint.LongestShutdown(tree)
	return report
}
