package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

const suiteSchedules = 20

// An adapter is slower than the simulator, so on a virtual clock it gets about a minute's runs.
const (
	defaultBeamRuns = 50_000
	defaultExecRuns = 10_000
)

func defaultConformRuns(impl string) int {
	if _, ok := realVM(impl); ok {
		return defaultBeamRuns
	} else if runsCommand(impl) {
		return defaultExecRuns
	}
	return defaultSearchRuns
}

type conformFlags struct {
	searchOptions
	learned      string   // the file that --learn writes
	entryReports []string // the report of each entry that was learned
}

func conformCommand(s *session) *cobra.Command {
	t := &conformFlags{}
	cmd := &cobra.Command{
		Use:   "conform",
		Short: "Play the built-in suite and then search; print a table of rules",
		Long: `conform holds an implementation to every rule that its declared features call for.
It plays the built-in suite and then random scenarios, goes on after a failure, and shrinks each.`,
		Example: `  simrun conform --impl erlang
  simrun conform --impl sim:erlang:my_supervisor
  simrun conform --impl erlang:my_supervisor --learn profile.yaml
  simrun conform --impl erlang:my_supervisor --profile profile.yaml --html report.html
  simrun conform --impl 'exec:node adapter.js' --runs 0`,
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return t.conform(cmd, s) },
	}
	t.flags(cmd, s, fmt.Sprintf("how many random runs follow the suite (default %d; %d on sim:erlang and sim:elixir, %d on a scheduled adapter; on a real clock, %s)",
		defaultSearchRuns, defaultBeamRuns, defaultExecRuns, realTimeSearch))
	cmd.Flags().StringVar(&t.learned, "learn", "", "write to `FILE` the profile that explains the most, and report what it does not")
	return cmd
}

func (t *conformFlags) conform(cmd *cobra.Command, s *session) error {
	if cmd.Flags().Changed("learn") && (t.learned == "" || t.failFast || t.noShrink) {
		return errors.New("--learn needs a file to write, and every failure shrunk; leave out --fail-fast and --no-shrink")
	}
	s.saves, s.learn = true, t.learned
	h, err := t.open(cmd.Context(), s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()

	search := t.plan(h, defaultConformRuns(t.impl))
	if search.SuiteRuns = 1; h.Impl.Info().Scheduled {
		search.SuiteRuns = suiteSchedules
	}
	var unsupported []scenarios.Scenario
	search.Suite, unsupported = h.Suite()
	out := s.text()
	out.Line("Checking %s with seed %d: %s (%d unsupported), then a search, %s", s.title(), search.Seed,
		terminal.Count(len(search.Suite), "built-in scenario"), len(unsupported), extent(search))

	if own := h.Impl.Info().Dialect.Profile.Names(); len(own) > 0 {
		out.Line("It declares: %s.", strings.Join(own, ", "))
	}

	run := searchWith(h)
	if t.learned != "" {
		out.Line("It is repeated until no further limit or deviation explains a failure.")
		run = func(ctx context.Context, search *harness.Search) (*harness.Result, error) {
			return t.learn(ctx, s, h, search)
		}
	}
	result := t.play(cmd.Context(), s, h, search, run)
	if len(result.Failures) == 0 && result.FirstUnknown == nil {
		out.Line("")
	}
	t.askRealVM(cmd.Context(), s, h, result.Failures)
	t.printEntries(s)
	_, unsupported = h.Suite()
	dialect := h.Dialect()
	dialect.Features &^= h.Without
	for _, scenario := range unsupported {
		s.summary.Scenarios = append(s.summary.Scenarios, summary.Scenario{Name: scenario.Name, Status: summary.Unsupported, Needs: scenario.Unsupported(dialect)})
	}
	s.undecided = s.summary.Runs == 0
	s.ruleCases(t.reports)
	s.printTable("rule", s.summary.Rules)
	s.printTotals()
	if t.learned != "" {
		t.printLearned(s)
	}
	s.finish()
	return nil
}
