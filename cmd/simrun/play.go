package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios"
)

const maxPlayRuns = 1_000_000_000

type playFlags struct {
	subject
	seed seedFlag
	runs countFlag
	only string
}

func playCommand(s *session) *cobra.Command {
	t := &playFlags{seed: seedFlag{value: 1}, runs: countFlag{least: 1, most: maxPlayRuns}}
	cmd := &cobra.Command{
		Use:   "play PATH...",
		Short: "Play scenario files against the model and their expect",
		Long: `play plays each scenario in the files and folders under several schedules. It shrinks and saves nothing.
Its verdict judges the supervisor. What became of the tree is told beside that.`,
		Example: `  simrun play scenarios/suite --runs 100
  simrun play tree.yaml --outline
  simrun play tree.yaml --times
  simrun play tree.yaml --impl erlang --trace tree.trace --html tree.html`,
		Args: arguments(1, -1),
		RunE: func(cmd *cobra.Command, paths []string) error { return t.play(cmd, s, paths) },
	}
	cmd.Flags().Var(&t.seed, "seed", "the seed of the schedules, in decimal or hex")
	cmd.Flags().Var(&t.runs, "runs", "how often each scenario is played (default 20, fewer if very long; on a real clock or with --outline, 1)")
	onlyFlag(cmd, &t.only)
	cmd.Flags().BoolVar(&s.Times, "times", false, "show each outline, with the time of each line")
	t.implFlag(cmd)
	t.workersFlag(cmd)
	t.scheduleFlags(cmd)
	t.judgeFlags(cmd)
	s.outlineFlag(cmd, "print only the outline of each scenario, followed by a line ---")
	s.reportFlags(cmd)
	s.traceFlag(cmd)
	return cmd
}

func (t *playFlags) play(cmd *cobra.Command, s *session, paths []string) error {
	list, err := s.load(paths...)
	if err != nil {
		return err
	}
	scenariosIn := map[string]int{} // with several in a file, a replay must say which
	for _, scenario := range list {
		scenariosIn[scenario.File]++
	}
	if list, err = pick(list, t.only); err != nil {
		return err
	}
	if s.trace != "" && len(list) > 1 {
		return fmt.Errorf("--trace writes one trace, but there are %d scenarios; choose one with --only NAME", len(list))
	}
	h, err := t.open(cmd.Context(), s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()

	if h.Dialect().Slack > 0 {
		s.WarnOfRealTime(slices.DeleteFunc(slices.Clone(list), func(s scenarios.Scenario) bool { return len(h.Lacks(s.Plan)) > 0 })...)
	}
	if s.Seed = &t.seed.value; s.Outline && !t.runs.set {
		t.runs.value = 1
	}
	result, err := h.PlayAll(cmd.Context(), list, t.seed.value, t.runs.value)
	s.take(cmd.Context(), result, err)
	for _, f := range s.Findings() {
		words := []string{"play", pathArgument(f.File), "--seed", strconv.FormatUint(f.Seed, 10), "--runs", "1"}
		if scenariosIn[f.File] > 1 {
			words = append(words, "--only", f.Title)
		}
		if len(f.Lacks) == 0 {
			f.Replay = t.command(words...)
		}
	}
	return s.finish()
}
