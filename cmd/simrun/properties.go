package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/endurance"
	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/property"
)

const defaultTreeRuns = 2000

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
		s.caution(fmt.Sprintf("%s:%d: a search draws steps of its own, so the file's steps and expect have no effect; `simrun play` plays them", scenario.File, scenario.Line))
	}
	t.claims, s.saves = scenario.Properties, len(scenario.Properties) > 0
	h, err := t.open(cmd.Context(), s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()
	if needs := needsOf(scenario, h); len(needs) > 0 {
		return &implError{fmt.Errorf("%s cannot play the tree and the faults of %s, which need %s", t.impl, t.tree, strings.Join(needs, ", "))}
	}
	if len(t.claims) == 0 {
		return t.findBreakingPoints(cmd, s, h, scenario)
	}

	if slices.ContainsFunc(t.claims, func(p property.Property) bool { return p.StopsWithin != 0 }) {
		s.warnOfEmptySupervisors(scenario.Tree, scenario.Tree.ID)
	}
	search := t.plan(h, defaultTreeRuns)
	s.text().Line("Searching the tree of %s on %s with seed %d: %s, %s each", t.tree, s.title(), search.Seed,
		terminal.Count(len(t.claims), "property"), extent(search))
	trials := &trials{h: h, scenario: scenario, each: search, failFast: t.failFast}
	if search.Duration *= time.Duration(len(t.claims)); search.Runs < math.MaxInt/len(t.claims) {
		search.Runs *= len(t.claims)
	}
	s.ofTree = true
	if result := t.play(cmd.Context(), s, h, search, trials.run); len(result.Failures) == 0 && result.FirstUnknown == nil {
		s.text().Line("")
	}
	broken := slices.DeleteFunc(s.summary.Rules, func(row summary.Coverage) bool { return row.Status != summary.Failed })
	s.summary.Rules, s.summary.Situations = append(trials.rows, broken...), nil
	s.undecided = len(withStatus(trials.rows, summary.NotReached)) > 0
	s.ruleCases(t.reports)
	s.printTable("property", s.summary.Rules)
	s.printRuns()
	s.finish()
	return nil
}

// warnOfEmptySupervisors names those that make a stop look quick, such as the leaves that import could not see into.
func (s *session) warnOfEmptySupervisors(n *faults.Node, path string) {
	if n.Type == model.Supervisor && len(n.Children) == 0 && n.StartAt(0).Result != faults.StartIgnore {
		s.caution(path + " has no children here, so it stops in no time; if it has some when it runs, add them")
	}
	for _, child := range n.Children {
		s.warnOfEmptySupervisors(child, path+"/"+child.ID)
	}
}

// needsOf lists what an implementation lacks to play a tree under its properties' faults.
func needsOf(scenario scenarios.Scenario, h *harness.Harness) []string {
	needs := faults.Plan{Tree: scenario.Tree}.Unsupported(h.Dialect())
	for _, claim := range scenario.Properties {
		needs = append(needs, claim.Draw(endurance.FullForce{}, h.Dialect(), scenario.Tree).Unsupported(h.Dialect())...)
	}
	slices.Sort(needs)
	return slices.Compact(needs)
}

// trials searches each property of a scenario in turn, up to its first failure.
type trials struct {
	h        *harness.Harness
	scenario scenarios.Scenario
	each     harness.Search
	failFast bool
	rows     []summary.Coverage // what became of each
}

func (t *trials) run(ctx context.Context, whole *harness.Search) (sum *harness.Result, err error) {
	sum = &harness.Result{Waived: map[string]int64{}, Deviations: map[string]int64{}}
	for _, claim := range t.scenario.Properties {
		row := summary.Coverage{Name: claim.String(), Status: summary.NotReached}
		if err != nil || ctx.Err() != nil || t.failFast && len(sum.Failures) > 0 {
			t.rows = append(t.rows, row)
			continue
		}
		search := t.each
		search.FailFast, search.Found = true, whole.Found
		search.Progress = func(runs int64, failures int) { whole.Progress(sum.Runs+runs, len(sum.Failures)+failures) }
		var result *harness.Result
		result, err = t.trying(claim).Search(ctx, search)
		switch row.Runs = result.Runs; {
		case slices.ContainsFunc(result.Failures, func(f *harness.Failure) bool { return f.Verdict.Rule == row.Name }):
			row.Status = summary.Failed
		// A run that the model refuses is not asked for the property.
		case len(result.Failures) == 0 && err == nil && ctx.Err() == nil && result.Runs > result.Unknown+result.CutShort:
			row.Status = summary.Passed
		}
		t.rows = append(t.rows, row)
		sum.Add(result)
	}
	return sum, err
}

func (t *trials) trying(claim property.Property) *harness.Harness {
	h := t.h.Trying(t.scenario.Tree, claim)
	draw := h.Draw
	h.Draw = func(src faults.Source) faults.Plan {
		plan := draw(src)
		plan.MaxStarts = cmp.Or(t.scenario.MaxStarts, plan.MaxStarts)
		return plan
	}
	return h
}

// askProperties has h ask each scenario's properties of its own runs, where its steps stay within their faults.
func (t *subject) askProperties(h *harness.Harness, list ...scenarios.Scenario) {
	for _, scenario := range list {
		for _, claim := range scenario.Properties {
			rule := harness.PropertyOf(scenario.Tree, claim)
			if covers := rule.Covers; len(list) > 1 {
				rule.Covers = func(s scenarios.Scenario) bool {
					return s.File == scenario.File && s.Line == scenario.Line && covers(s)
				}
			} else {
				h.Tree = scenario.Tree // so that shrinking leaves it alone
			}
			h.Properties, t.claims = append(h.Properties, rule), append(t.claims, claim)
		}
	}
}
