package main

import (
	"github.com/spf13/cobra"
)

const defaultBudget = 200_000

type exploreFlags struct {
	subject
	budget countFlag
	only   string
}

func exploreCommand(s *session) *cobra.Command {
	t := &exploreFlags{budget: countFlag{value: defaultBudget}}
	cmd := &cobra.Command{
		Use:   "explore FILE",
		Short: "Play every schedule of one scenario",
		Long: `explore plays a scenario under every schedule, leaving out those that differ only in the order of
independent steps, and lists the distinct outlines. If it stops at its budget, the exit status is 3.`,
		Example: `  simrun explore race.yaml
  simrun explore race.yaml --outline --budget 0`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return t.explore(cmd, s, args[0]) },
	}
	cmd.Flags().Var(&t.budget, "budget", "stop after so many schedules; 0 is no limit")
	onlyFlag(cmd, &t.only)
	t.implFlag(cmd)
	t.judgeFlags(cmd)
	s.outlineFlag(cmd, "print only each distinct outline, followed by a line ---")
	s.outFlag(cmd)
	s.reportFlags(cmd)
	return cmd
}

func (t *exploreFlags) explore(cmd *cobra.Command, s *session, path string) error {
	scenario, err := s.loadOne(path, t.only)
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	h, err := t.open(ctx, s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()
	result, err := h.Explore(ctx, scenario, t.budget.value)
	if result == nil {
		return refusal(scenario, err)
	}
	s.take(ctx, result, err)
	for _, f := range s.Failures {
		s.save(f, &t.subject)
	}
	return s.finish()
}
