package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

const suiteSchedules = 20

func conformCommand(s *session) *cobra.Command {
	t := &hunt{}
	cmd := &cobra.Command{
		Use:   "conform",
		Short: "Play the built-in suite and then search; print a table of rules",
		Long: `conform holds an implementation to every rule that its declared features call for.
It plays the built-in suite and then random scenarios, goes on after a failure, and shrinks each.`,
		Example: `  simrun conform --impl erlang
  simrun conform --impl erlang:my_supervisor --waive waivers.txt --html report.html
  simrun conform --impl 'exec:node adapter.js' --runs 0`,
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return conform(cmd, s, t) },
	}
	t.flags(cmd, s, fmt.Sprintf("how many random runs follow the suite (default %d; on a real clock, %s)", defaultSearchRuns, realTimeSearch))
	return cmd
}

func conform(cmd *cobra.Command, s *session, t *hunt) error {
	s.saves = true
	h, err := t.open(cmd.Context(), s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()

	info, search := h.Impl.Info(), t.plan(h, defaultSearchRuns)
	if search.SuiteRuns = 1; info.Scheduled {
		search.SuiteRuns = suiteSchedules
	}
	info.Dialect.Features &^= h.Without
	for _, scenario := range scenarios.Suite() {
		if needs := scenario.Unsupported(info.Dialect); len(needs) > 0 {
			s.summary.Scenarios = append(s.summary.Scenarios, summary.Scenario{Name: scenario.Name, Status: summary.Unsupported, Needs: needs})
			continue
		}
		if !answersAsOTP(info.Dialect, scenario.Plan) {
			scenario.Expect = nil
		}
		search.Suite = append(search.Suite, scenario)
	}
	out := s.text()
	out.Line("Checking %s with seed %d: %s (%d unsupported), then a search, %s", s.title(), search.Seed,
		terminal.Count(len(search.Suite), "built-in scenario"), len(s.summary.Scenarios), extent(search))

	if result := t.play(cmd.Context(), s, h, search); len(result.Failures) == 0 && result.FirstUnknown == nil {
		out.Line("")
	}
	s.undecided = s.summary.Runs == 0
	s.ruleCases(t.reports)
	s.printTable("rule", s.summary.Rules)
	s.printTotals()
	s.finish()
	return nil
}

// answersAsOTP reports whether an outline that was recorded from OTP is the only one that the dialect allows.
// Where it is not, the model alone judges.
func answersAsOTP(d model.Dialect, plan faults.Plan) bool {
	if !d.Features.Has(promises) {
		return false
	}
	return !d.DynamicPools || !slices.ContainsFunc(plan.Steps, func(step faults.Step) bool {
		return step.Do == faults.DoCountChildren || step.Do == faults.DoTerminateChild
	}) || !slices.Contains(plan.Unsupported(model.Dialect{Features: model.AllFeatures &^ model.HasPool}), model.HasPool.Words()[0])
}
