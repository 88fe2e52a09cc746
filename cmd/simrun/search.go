package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/report"
)

const defaultSearchRuns = 100_000

type searchFlags struct {
	searchOptions
	shard      shardFlag
	resume     string
	tree, only string
}

func searchCommand(s *session) *cobra.Command {
	t := &searchFlags{}
	t.runs.least = 1
	cmd := &cobra.Command{
		Use:   "search",
		Short: "Play random scenarios and schedules; shrink and save each failure",
		Long: `search plays random trees and faults under random schedules, and has the model judge each run.
The first failure of each cause is shrunk and saved. On the simulator, a seed decides everything.

With --tree, it keeps the tree of a scenario file and looks for faults that break the file's properties.
If there are none, it tells how many crashes, and how long an outage, of each child bring the root down.`,
		Example: `  simrun search
  simrun search --tree tree.yaml
  simrun search --tree tree.yaml --impl live:elixir:MyApp.Application
  simrun search --seed 42 --runs 1000000
  simrun search --duration 10m --out failures --junit search.xml
  simrun search --seed 42 --runs 1000000 --shard 0/4 --json > shard-0.json`,
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return t.search(cmd, s) },
	}
	t.flags(cmd, s, fmt.Sprintf("how many runs, over all shards (default %d; with --tree, %d for each property; on a real clock, %s)", defaultSearchRuns, defaultTreeRuns, realTimeSearch))
	cmd.Flags().StringVar(&t.tree, "tree", "", "search faults against the tree and the properties in a scenario `FILE`")
	onlyFlag(cmd, &t.only)
	configFlag(cmd, &t.configs)
	cmd.Flags().Var(&t.shard, "shard", "play only part I of N, counted from 0")
	cmd.Flags().StringVar(&t.resume, "resume", "", "go on with the search whose result is in `FILE`")
	cmd.Flags().BoolVar(&s.Coverage, "coverage", false, "list how often each rule and rare situation was reached")
	return cmd
}

func (t *searchFlags) search(cmd *cobra.Command, s *session) error {
	switch {
	case t.tree != "":
		return t.searchTree(cmd, s)
	case cmd.Flags().Changed("tree"), t.only != "":
		return errors.New("--tree needs a scenario file, and --only picks one of its scenarios")
	}
	earlier, err := t.readEarlier(cmd)
	if err != nil {
		return err
	}
	if t.shard.of > 1 && !t.seed.set {
		return errors.New("--shard needs --seed, because every shard must have the same one")
	}
	s.saves = true
	h, err := t.open(cmd.Context(), s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()

	search := t.plan(s, h, defaultSearchRuns)
	search.Shard, search.Shards = t.shard.index, max(t.shard.of, 1)
	s.Search = &report.Settings{
		Total: search.Runs % math.MaxInt, Shard: search.Shard, Shards: search.Shards, Seconds: search.Duration.Seconds(),
		Schedule: t.schedule, Without: t.without, Waive: t.waive, Profile: t.profile,
	}
	if earlier != nil {
		if err := t.goOn(cmd, s, earlier, &search); err != nil {
			return err
		}
	}
	s.Searching(search)
	t.run(cmd.Context(), s, h, search)
	if s.Search.Next = s.Next; earlier != nil {
		s.Seconds, s.PeakMemory = s.Seconds+earlier.Seconds, max(s.PeakMemory, earlier.PeakMemory)
	}
	if s.Interrupted {
		t.checkpoint(s)
	}
	return s.finish()
}

// readEarlier reads the file of --resume, and takes its settings for every flag that was not given.
func (t *searchFlags) readEarlier(cmd *cobra.Command) (*report.Report, error) {
	if t.resume == "" {
		return nil, nil
	}
	earlier, err := report.Read(t.resume)
	if err != nil {
		return nil, err
	}
	was, given := earlier.Search, cmd.Flags().Changed
	if earlier.Command != "search" {
		return nil, fmt.Errorf("%s is the result of %s; resume each shard from its own file", t.resume, earlier.Command)
	}
	if !given("seed") {
		t.seed = seedFlag{value: *earlier.Seed, set: true}
	}
	if !given("runs") {
		t.runs.value, t.runs.set = was.Total, was.Total > 0
	}
	if !given("duration") {
		t.duration.value = time.Duration(was.Seconds * float64(time.Second))
	}
	if !given("shard") {
		t.shard = shardFlag{index: was.Shard, of: was.Shards}
	} else if t.shard.index != was.Shard {
		return nil, fmt.Errorf("%s is the result of shard %d/%d; leave --shard out", t.resume, was.Shard, was.Shards)
	}
	if !given("schedule") {
		t.schedule = was.Schedule
	}
	if !given("without") {
		t.without = was.Without
	}
	if !given("waive") {
		t.waive = was.Waive
	}
	if !given("profile") {
		t.profile = was.Profile
	}
	return earlier, t.adopt(cmd, t.resume, earlier.Impl)
}

// goOn makes a search begin where an earlier one stopped. Only --runs and --duration may have changed.
func (t *searchFlags) goOn(cmd *cobra.Command, s *session, earlier *report.Report, search *harness.Search) error {
	earlier.Search.Total = s.Search.Total
	if what, now, then := s.Differs(earlier); what != "" {
		return fmt.Errorf("cannot resume %s: its %s was %s, and is now %s; begin a new search", t.resume, what, then, now)
	}
	search.Earlier = &earlier.Result
	if search.Duration > 0 && cmd.Flags().Changed("duration") {
		s.Search.Seconds += earlier.Seconds
	} else if search.Duration > 0 {
		search.Duration = max(search.Duration-time.Duration(earlier.Seconds*float64(time.Second)), time.Nanosecond)
	}
	return nil
}

// checkpoint saves the result of an interrupted search, and says how to go on.
func (t *searchFlags) checkpoint(s *session) {
	name := fmt.Sprintf("search-%d", t.seed.value)
	if t.shard.of > 1 {
		name += fmt.Sprintf("-shard-%d", t.shard.index)
	}
	// Not .json, which `simrun play` would take for a scenario when it is given the folder.
	path := filepath.Join(s.out, name+".resume")
	if err := s.SaveJSON(path); err != nil {
		s.check(err)
		return
	}
	words := []string{"search", "--resume", path}
	if s.out != defaultOut {
		words = append(words, "--out", s.out)
	}
	if t.verify {
		words = append(words, "--verify-determinism")
	}
	s.Note("Interrupted. To continue: " + t.fileCommand(words...))
}
