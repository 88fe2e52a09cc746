package main

import (
	"github.com/spf13/cobra"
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
	for _, scenario := range list {
		s.Lint(scenario)
	}
	return s.finish()
}
