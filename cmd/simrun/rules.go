package main

import (
	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios/harness"
)

func rulesCommand(s *session) *cobra.Command {
	return &cobra.Command{
		Use:   "rules [NAME]",
		Short: "List the rules, limits and deviations, or explain one",
		Long: `rules lists every rule, and every limit and deviation that a profile can hold.
With a NAME it explains one of them, or a rare situation of a search's coverage.`,
		Example: `  simrun rules
  simrun rules rest-for-one-order`,
		Args:              arguments(0, 1),
		ValidArgsFunction: offer(func() []string { return append(ruleNames(), entryNames()...) }),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				s.ListRules()
			} else if err := s.Explain(args[0]); err != nil {
				return err
			}
			return s.finish()
		},
	}
}

func ruleNames() (names []string) {
	for _, rule := range harness.Rules() {
		names = append(names, rule.Name)
	}
	return names
}
