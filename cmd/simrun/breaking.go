package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/outcome"
	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/property"
	"github.com/supsim/supsim/scenarios/spelling"
)

// The most that is tried on a child.
const (
	mostCrashes   = 10_000
	longestOutage = time.Hour
)

// findBreakingPoints reports for each child the fewest crashes and the shortest outage that bring the root down.
func (t *searchFlags) findBreakingPoints(cmd *cobra.Command, s *session, h *harness.Harness, scenario scenarios.Scenario) error {
	if !h.Impl.Info().Scheduled {
		return fmt.Errorf("%s has no properties, and its limits take hours to find on the real clock of %s; leave out --impl", t.tree, t.impl)
	}
	for _, flag := range []string{"duration", "fail-fast", "no-shrink", "without", "out"} {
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
	if story := outcome.Of(atRest.Scenario.Plan, atRest.Trace); story.Root != outcome.Ran {
		return fmt.Errorf("%s:%d: the tree does not run even without a fault. %s", scenario.File, scenario.Line, strings.Join(story.Notes, " "))
	}

	probe := prober{h: h, tree: tree, seed: t.seed.value, schedules: cmp.Or(t.runs.value, 5), maxStarts: scenario.MaxStarts}
	rows := [][3]string{{"child", "crashes", "outage"}}
	for _, path := range property.EachPath(tree) {
		crashes, outage := probe.crashes(ctx, path), probe.outage(ctx, path)
		if probe.err != nil || probe.refused != nil {
			break
		}
		point := summary.BreakingPoint{Path: path}
		row := [3]string{path, "never", "never"}
		if crashes.down {
			point.Crashes, row[1] = crashes.crashes, terminal.Number(crashes.crashes)
		} else if crashes.cutOff || crashes.crashes == mostCrashes {
			row[1] = "not in " + terminal.Number(crashes.crashes)
		}
		switch over := spelling.Duration(outage.lastFailure); {
		case outage.down && outage.lastFailure == 0:
			point.OutageOver, row[2] = over, "any"
		case outage.down:
			point.OutageOver, row[2] = over, "over "+over
		case outage.cutOff:
			row[2] = "not in " + over
		case outage.retriedThroughout:
			row[2] = "not in " + spelling.Duration(longestOutage)
		}
		s.summary.BreakingPoints, rows = append(s.summary.BreakingPoints, point), append(rows, row)
	}
	s.summary.Seed = &t.seed.value
	s.stopped(ctx, probe.err)
	s.count(&probe.result, t.waive)
	s.printBreakingPoints(t.tree, tree.ID, rows)
	if run := probe.refused; run != nil && run.Verdict.Outcome == model.Violates {
		s.fail(s.save(run, &t.subject))
	} else if run != nil {
		s.summary.Unknown++
		s.leaveUnknown(finding{Run: run})
	}
	s.noClaim = true
	s.finish()
	return nil
}

func (s *session) printBreakingPoints(file, root string, rows [][3]string) {
	out := s.text()
	out.Line("%s has no properties. This is the least at each child that brings %s down:", file, root)
	out.Line("")
	var widths [3]int
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		out.Line("  %-*s  %*s  %s", widths[0], row[0], widths[1], row[1], row[2])
	}
	out.Line("")
	out.Line("Crashes follow each other at once. In an outage the child crashes, and then every start of it fails.")
	if slices.ContainsFunc(rows, func(row [3]string) bool { return row[1] == "never" || row[2] == "never" }) {
		out.Line(`"Never" means that the child stays down before the root gives up, as when its pool comes back empty.`)
	}
	if len(rows) > 1 {
		out.Line("To have a claim checked, add it to the file:")
		out.Line("")
		out.Line("properties:")
		out.Line("  - {survives: root, under: [{outage: %q, for: 30s}]}", rows[1][0])
		out.Line("")
	}
}

// prober plays one fault at its full size, and reads from the trace how much of it the root took.
type prober struct {
	h         *harness.Harness
	tree      *faults.Node
	seed      uint64
	schedules int
	maxStarts int

	result  harness.Result
	refused *harness.Run // the model did not accept it
	err     error
}

// endurance is what one run showed.
type endurance struct {
	down, cutOff      bool
	crashes           int           // that hit the child
	lastFailure       time.Duration // from the first crash to the beginning of the last start that failed
	retriedThroughout bool          // the child came back after its outage
}

func (p *prober) crashes(ctx context.Context, path string) (least endurance) {
	for count := 10; count <= mostCrashes; count *= 10 {
		least = p.weakest(ctx, property.Fault{Path: path, Crashes: count}, func(e endurance) int64 { return int64(e.crashes) })
		if least.down || least.cutOff || least.crashes < count {
			break
		}
	}
	return least
}

func (p *prober) outage(ctx context.Context, path string) endurance {
	return p.weakest(ctx, property.Fault{Path: path, Outage: longestOutage}, func(e endurance) int64 { return int64(e.lastFailure) })
}

// weakest plays a fault under several schedules, and returns the run in which the root fell soonest.
func (p *prober) weakest(ctx context.Context, fault property.Fault, size func(endurance) int64) (least endurance) {
	plan := property.Property{Survives: p.tree.ID, Under: []property.Fault{fault}}.Draw(fullForce{}, p.h.Dialect(), p.tree)
	plan.MaxStarts = p.maxStarts
	const enoughEvents = 50_000
	for i, events := 0, 0; i < p.schedules && events < enoughEvents && p.err == nil && p.refused == nil; i++ {
		var run *harness.Run
		if run, p.err = p.h.Play(ctx, scenarios.Scenario{Plan: plan}, p.seed+uint64(i)); p.err != nil {
			break
		}
		events += len(run.Trace.Events)
		addResult(&p.result, &harness.Result{Runs: 1, Events: int64(len(run.Trace.Events)), Digest: run.Digest()})
		if run.Verdict.Outcome != model.Conforms && len(run.Waived) == 0 {
			p.refused = run
		}
		if e := endured(run, fault.Path); i == 0 || e.down && (!least.down || size(e) < size(least)) {
			least = e
		}
	}
	return least
}

func endured(run *harness.Run, path string) (e endurance) {
	e.cutOff = ending(run) != model.Finished
	paths := run.Trace.Paths()
	var firstCrash, lastStart time.Duration
	for _, event := range run.Trace.Events {
		switch {
		case event.Kind == model.Called && event.Call.Op == model.Stop:
			return e
		case event.Kind == model.Exited && event.Proc == 1:
			e.down = true
			return e
		case paths[event.Proc] != path:
		case event.Kind == model.Faulted:
			if e.crashes++; e.crashes == 1 {
				firstCrash = event.At
			}
		case event.Kind == model.Starting:
			lastStart = event.At
		case event.Kind == model.Started && e.crashes > 0:
			if e.retriedThroughout = event.Result == model.StartOK; !e.retriedThroughout {
				e.lastFailure = lastStart - firstCrash
			}
		}
	}
	return e
}
