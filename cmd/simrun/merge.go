package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/scenarios/harness"
)

func mergeCommand(s *session) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Join the JSON results of a search's shards",
		Long: `merge gives the result that the search would have had on one machine, with the same digest.
It names each shard that is missing, repeated, from another search, or unfinished.`,
		Example: `  simrun search --seed 42 --shard 0/2 --json > shard-0.json
  simrun search --seed 42 --shard 1/2 --json > shard-1.json
  simrun merge shard-0.json shard-1.json`,
		Args: arguments(1, -1),
		RunE: func(_ *cobra.Command, paths []string) error { return merge(s, paths) },
	}
	s.junitFlag(cmd)
	return cmd
}

func merge(s *session, paths []string) error {
	s.inputs = paths
	if err := s.checkOutputs(); err != nil {
		return err
	}
	whole, err := summary.Merge(paths)
	if err != nil {
		return err
	}
	whole.Command = s.summary.Command
	s.summary = *whole
	// The shards of an older simrun give only the command for the saved file, which is on another machine.
	was := subject{impl: whole.Impl, schedule: whole.Search.Schedule, without: whole.Search.Without, waive: whole.Search.Waive, profile: whole.Search.Profile}
	for i, f := range whole.Failures {
		was.verify = f.Rule == harness.RuleDeterminism
		whole.Failures[i].Unshrunk = cmp.Or(f.Unshrunk, was.replaySeed(f.Seed))
	}
	s.text().Line("Merged %s of a search of %s with seed %d", terminal.Count(len(paths), "shard"), s.title(), *whole.Seed)
	s.printEarlier(whole.Failures)
	if unknown := whole.FirstUnknown; unknown != nil {
		s.text().Line("No verdict: %s", unknown.Why)
		s.text().Line("  Replay: %s", unknown.Replay)
	}
	s.ruleCases(nil)
	s.printTotals()
	s.finish()
	return nil
}
