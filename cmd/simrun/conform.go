package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/model"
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
	if onSimulatedVM(impl) {
		return defaultBeamRuns
	} else if runsCommand(impl) {
		return defaultExecRuns
	}
	return defaultSearchRuns
}

// onSimulatedVM reports whether an implementation runs under a model of the Erlang VM.
func onSimulatedVM(impl string) bool {
	return strings.HasPrefix(impl, "sim:erlang") || impl == "sim:elixir"
}

func conformCommand(s *session) *cobra.Command {
	t := &searchOptions{}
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
	cmd.Flags().StringVar(&s.learn, "learn", "", "write to `FILE` the profile that explains the most, and report what it does not")
	return cmd
}

func (t *searchOptions) conform(cmd *cobra.Command, s *session) error {
	if cmd.Flags().Changed("learn") && (s.learn == "" || t.failFast || t.noShrink) {
		return errors.New("--learn needs a file to write, and every failure shrunk; leave out --fail-fast and --no-shrink")
	}
	s.saves = true
	ctx := cmd.Context()
	h, err := t.open(ctx, s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()

	search := t.plan(s, h, defaultConformRuns(t.impl))
	if search.SuiteRuns = 1; h.Impl.Info().Scheduled {
		search.SuiteRuns = suiteSchedules
	}
	var unsupported []*harness.Finding
	search.Suite, unsupported = h.Suite()
	s.Checking(search, len(unsupported), h.Impl.Info().Dialect.Profile.Names())
	if s.learn == "" {
		t.run(ctx, s, h, search)
	} else {
		t.learn(ctx, s, h, search)
	}
	if _, s.Cases = h.Suite(); s.Runs == 0 {
		s.Undecided = "not everything was played"
	}
	if onSimulatedVM(t.impl) && len(s.Failures) > 0 && ctx.Err() == nil {
		if vm, err := openImpl(ctx, strings.TrimPrefix(t.impl, "sim:")); err != nil {
			s.Warn("the findings were not played on the real VM: " + err.Error())
		} else {
			defer vm.Close()
			(&harness.Harness{Impl: vm, Profile: h.Profile, Waived: h.Waived, Accepted: h.Accepted}).Reproduce(ctx, s.Failures)
		}
	}
	return s.finish()
}

// learn searches until no further entry explains a failure, and writes the profile. From then on the harness and
// the flags hold that profile, and the result is of a search under it.
func (t *searchOptions) learn(ctx context.Context, s *session, h *harness.Harness, search harness.Search) {
	s.Say("It is repeated until no further limit or deviation explains a failure.")
	stop := s.watch(&search, 0, 0) // nobody knows how often
	result, examples, err := h.Learn(ctx, search)
	stop()
	s.take(ctx, result, err)
	learned := model.ProfileOf(slices.Collect(maps.Keys(examples))...)
	if h.Profile = h.Profile.With(learned); err == nil && ctx.Err() == nil {
		err = scenarios.SaveProfile(s.learn, h.Profile, h.Accepted...)
		if s.check(err); err == nil {
			s.LearnedFile = s.learn
		}
	}
	for _, entry := range learned.Entries() {
		example, under := harness.Finding{Run: examples[entry.Name]}, t.subject
		under.profile = append(example.Trace.Dialect.Profile.Without(h.Impl.Info().Dialect.Profile).Names(), t.accepting...)
		s.save(&example, &under)
		s.AddLearned(entry, example)
	}
	t.holdTo(s, h)
	for _, f := range s.Failures {
		s.save(f, &t.subject)
	}
	if t.addSeedCommands(s); s.LearnedFile == "" {
		s.Say("No profile was written.")
	}
}
