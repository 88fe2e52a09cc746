package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios"
)

func lintCommand(s *session) *cobra.Command {
	var skip []string
	cmd := &cobra.Command{
		Use:   "lint FILE...",
		Short: "Warn of risky settings in a tree",
		Long: `lint gives the warnings of OTP's design guide, with each tree's own numbers, and the longest time
that its shutdown can take. With any warning, the exit status is 1.`,
		Example: `  simrun lint tree.yaml`,
		Args:    arguments(1, -1),
		RunE:    func(_ *cobra.Command, paths []string) error { return lint(s, paths, skip) },
	}
	cmd.Flags().StringArrayVar(&skip, "skip", nil, "leave out the subtree at this `PATH`, such as a library's; may be repeated")
	return cmd
}

func lint(s *session, paths, skip []string) error {
	list, err := s.load(paths...)
	if err != nil {
		return err
	}
	reports := make([]scenarios.LintReport, len(list))
	for i, scenario := range list {
		if reports[i], err = scenario.Lint(skip...); err != nil {
			return fmt.Errorf("%s:%d: --skip: %w", scenario.File, scenario.Line, err)
		}
	}
	for i, scenario := range list {
		s.Lint(scenario, reports[i])
	}
	return s.finish()
}
