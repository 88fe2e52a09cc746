package main

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

const (
	defaultTreeRuns   = 2000
	breakingSchedules = 20
)

// searchTree is search --tree: it tries each property of a file or, without any, finds how much the tree can take.
func (t *searchFlags) searchTree(cmd *cobra.Command, s *session) error {
	for _, flag := range []string{"shard", "resume", "coverage"} {
		if cmd.Flags().Changed(flag) {
			return fmt.Errorf("--%s is for a search of random trees; leave it out, or leave out --tree", flag)
		}
	}
	scenario, err := s.loadOne(t.tree, t.only)
	if err != nil {
		return err
	}
	if len(scenario.Steps) > 0 || scenario.Expect != nil {
		s.Caution(fmt.Sprintf("%s:%d: a search draws steps of its own, so the file's steps and expect have no effect; `simrun play` plays them", scenario.File, scenario.Line))
	}
	properties := len(scenario.Properties)
	s.saves, t.triesProperties = properties > 0, true
	h, err := t.open(cmd.Context(), s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()
	if properties == 0 {
		return t.findBreakingPoints(cmd, s, h, scenario)
	}

	search := t.plan(s, h, defaultTreeRuns)
	s.SearchingTree(search, scenario)
	total := 0
	if search.Runs < math.MaxInt/properties {
		total = search.Runs * properties
	}
	stop := s.watch(&search, total, search.Duration*time.Duration(properties))
	result, err := h.SearchTree(cmd.Context(), scenario, search)
	if stop(); result == nil {
		return refusal(scenario, err)
	}
	s.take(cmd.Context(), result, err)
	return s.finish()
}

func (t *searchFlags) findBreakingPoints(cmd *cobra.Command, s *session, h *harness.Harness, scenario scenarios.Scenario) error {
	for _, flag := range []string{"duration", "fail-fast", "no-shrink", "without", "out", "verify-determinism", "html", "junit"} {
		if cmd.Flags().Changed(flag) {
			s.Caution("--" + flag + " has no effect, as " + t.tree + " has no properties")
		}
	}
	if s.html, s.junit = "", ""; !t.seed.set {
		t.seed.value = 1
	}
	schedules := cmp.Or(t.runs.value, breakingSchedules)
	if isLive(t.impl) {
		schedules = breakingSchedules
	}
	progress, stop := s.BreakingProgress(scenario)
	points, result, err := h.BreakingPoints(cmd.Context(), scenario, t.seed.value, schedules, progress)
	if stop(); err == nil && isLive(t.impl) {
		killing, stop := s.KillingProgress()
		err = h.CheckLive(cmd.Context(), scenario, points, cmp.Or(t.runs.value, liveRowRuns), killing)
		stop()
	}
	if err == nil || len(points) > 0 {
		s.BreakingTable(scenario, points)
	}
	if err != nil {
		return refusal(scenario, err)
	}
	s.Seed = &t.seed.value
	s.take(cmd.Context(), result, nil)
	return s.finish()
}
