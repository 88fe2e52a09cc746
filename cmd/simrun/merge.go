package main

import (
	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/report"
)

func mergeCommand(s *session) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Join the JSON results of a search's shards",
		Long: `merge gives the result that the search would have had on one machine, with the same digest and findings.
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
	whole, err := report.Merge(paths)
	if err != nil {
		return err
	}
	whole.Command = s.Command
	s.Report = *whole
	// A saved file is on another machine, and a result of version 1 need not have a command for the seed.
	was := subject{impl: whole.Impl, schedule: whole.Search.Schedule, without: whole.Search.Without, waive: whole.Search.Waive, profile: whole.Search.Profile}
	for _, f := range s.Failures {
		was.verify = f.Verdict.Rule == harness.RuleDeterminism
		if f.Unshrunk = was.replaySeed(f.Seed); f.File == "" { // its shard took it for another finding's
			f.Replay = f.Unshrunk + " --shrink"
		}
	}
	s.Say("Merged %d shards of a search of %s with seed %d", len(paths), s.Title(), *s.Seed)
	return s.finish()
}
