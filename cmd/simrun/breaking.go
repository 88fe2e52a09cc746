package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/endurance"
	"github.com/supsim/supsim/cmd/simrun/internal/outcome"
	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/property"
	"github.com/supsim/supsim/scenarios/spelling"
)

const breakingSchedules = 20

// findBreakingPoints reports for each child the fewest crashes and the shortest outage that bring the root down.
func (t *searchFlags) findBreakingPoints(cmd *cobra.Command, s *session, h *harness.Harness, scenario scenarios.Scenario) error {
	if !h.Impl.Info().Scheduled {
		return fmt.Errorf("%s has no properties, and its limits take hours to find on the real clock of %s; leave out --impl", t.tree, t.impl)
	}
	for _, flag := range []string{"duration", "fail-fast", "no-shrink", "without", "out", "schedule", "verify-determinism", "html", "junit"} {
		if cmd.Flags().Changed(flag) {
			s.caution("--" + flag + " has no effect, as " + t.tree + " has no properties")
		}
	}
	if !t.seed.set {
		t.seed.value = 1
	}
	ctx, tree := cmd.Context(), scenario.Tree
	atRest, err := h.Play(ctx, scenarios.Scenario{Plan: faults.Plan{Tree: tree}}, t.seed.value)
	if err != nil {
		return &implError{err}
	}
	if described := outcome.Of(atRest.Scenario.Plan, atRest.Trace); described.Root != outcome.Ran {
		return fmt.Errorf("%s:%d: the tree does not run even without a fault. %s", scenario.File, scenario.Line, strings.Join(described.Notes, " "))
	}

	meter := endurance.Meter{Player: h.Impl.NewPlayer(), Tree: tree, MaxStarts: scenario.MaxStarts, Schedules: cmp.Or(t.runs.value, breakingSchedules), Seed: t.seed.value}
	defer meter.Player.Close()
	var rows []breakingRow
	for _, path := range property.EachPath(tree) {
		row := breakingRow{path: path}
		if row.crashes, err = meter.Crashes(ctx, path); err == nil {
			row.outage, err = meter.Outage(ctx, path)
		}
		if err != nil {
			return &implError{err}
		}
		rows, s.summary.BreakingPoints = append(rows, row), append(s.summary.BreakingPoints, row.point())
	}
	s.summary.Seed, s.summary.Runs, s.summary.Events = &t.seed.value, meter.Runs, meter.Events
	s.text().Line("%s has no properties. This is the least at each child that brings %s down:", t.tree, tree.ID)
	printBreakingPoints(s.text(), rows)
	s.printJSON()
	return nil
}

type breakingRow struct {
	path            string
	crashes, outage endurance.Result
}

func (r breakingRow) point() summary.BreakingPoint {
	point := summary.BreakingPoint{Path: r.path}
	if r.crashes.Down {
		point.Crashes = r.crashes.Crashes
	}
	if r.outage.Down {
		point.OutageOver = spelling.Duration(r.outage.Outage)
	}
	return point
}

func (r breakingRow) cells() [3]string {
	cell := func(result endurance.Result, down, amount string) string {
		switch {
		case result.Down:
			return down
		case result.Withstood:
			return "not in " + amount
		}
		return "never"
	}
	crashes, outage := terminal.Number(r.crashes.Crashes), spelling.Duration(r.outage.Outage)
	cells := [3]string{spelling.Plain(r.path), cell(r.crashes, crashes, crashes), cell(r.outage, "over "+outage, outage)}
	if r.outage.Down && r.outage.Outage == 0 {
		cells[2] = "any"
	} else if r.outage.Withstood && r.outage.Outage == 0 {
		cells[2] = "busy loop"
	}
	if r.crashes.Down && r.crashes.NameTaken {
		cells[1] = "*" + cells[1]
	}
	return cells
}

func printBreakingPoints(out *terminal.Writer, rows []breakingRow) {
	table := [][3]string{{"child", "crashes", "outage"}}
	for _, row := range rows {
		table = append(table, row.cells())
	}
	var widths [3]int
	for _, cells := range table {
		for i, cell := range cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	out.Line("")
	for _, cells := range table {
		out.Line("  %-*s  %*s  %s", widths[0], cells[0], widths[1], cells[1], cells[2])
	}
	out.Line("")
	out.Line("Crashes follow each other at once. In an outage the child crashes, and then every start of it fails.")
	if slices.ContainsFunc(table, func(cells [3]string) bool { return cells[1] == "never" || cells[2] == "never" }) {
		out.Line(`"Never" means that the child stays down before the root gives up, as when its pool comes back empty.`)
	}
	if slices.ContainsFunc(table, func(cells [3]string) bool { return strings.HasPrefix(cells[1], "*") }) {
		out.Line("* In a race: a supervisor was killed, and its restart failed on a name that one of its old children still held.")
	}
	if len(rows) > 0 {
		out.Line("To have a claim checked, add it to the file:")
		out.Line("")
		out.Line("properties:")
		out.Line("  - {survives: root, under: [{outage: %q, for: 30s}]}", rows[0].path)
	}
}
