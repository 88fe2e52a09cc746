package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

func lintCommand(s *session) *cobra.Command {
	return &cobra.Command{
		Use:   "lint FILE...",
		Short: "Warn of risky settings in a tree",
		Long: `lint gives the warnings of OTP's design guide, with each tree's own numbers, and the longest time
that its shutdown can take. With any warning, the exit status is 1.`,
		Example: `  simrun lint tree.yaml`,
		Args:    arguments(1, -1),
		RunE:    func(_ *cobra.Command, paths []string) error { return lint(s, paths) },
	}
}

func lint(s *session, paths []string) error {
	list, err := s.load(paths...)
	if err != nil {
		return err
	}
	out := s.text()
	for _, scenario := range list {
		report := scenarios.Lint(scenario.Tree)
		tree := summary.Tree{Name: scenario.Name, File: scenario.File, Warnings: []summary.Warning{}, LongestShutdown: report.LongestShutdown.String()}
		for _, w := range report.Warnings {
			out.Mark(terminal.Yellow, "warning")
			out.Line(" %s: %s", w.Check, w.Path)
			out.Lines("  " + strings.Join(terminal.Wrap(w.Message, lineWidth), "\n  "))
			tree.Warnings = append(tree.Warnings, summary.Warning(w))
			s.summary.Failures = append(s.summary.Failures, summary.Failure{Rule: w.Check, File: scenario.File, Scenario: scenario.Name, Count: 1})
			s.status = exitViolates
		}
		for _, note := range report.Notes {
			out.Line("note: %s", note.Path)
			out.Lines("  " + strings.Join(terminal.Wrap(note.Message, lineWidth), "\n  "))
			tree.Notes = append(tree.Notes, summary.Warning(note))
		}
		longest := "takes " + tree.LongestShutdown
		if report.LongestShutdown == model.Infinity {
			longest = "has no bound (infinity)"
		}
		out.Line("%s:%d: %s; the longest shutdown %s.", scenario.File, scenario.Line, terminal.Count(len(report.Warnings), "warning"), longest)
		s.summary.Trees = append(s.summary.Trees, tree)
	}
	s.printJSON()
	return nil
}
