package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
)

const defaultBudget = 200_000

type exploreFlags struct {
	subject
	budget countFlag
	only   string
}

func exploreCommand(s *session) *cobra.Command {
	t := &exploreFlags{budget: countFlag{value: defaultBudget}}
	cmd := &cobra.Command{
		Use:   "explore FILE",
		Short: "Play every schedule of one scenario",
		Long: `explore plays a scenario under every schedule, leaving out those that differ only in the order of
independent steps, and lists the distinct outlines. If it stops at its budget, the exit status is 3.`,
		Example: `  simrun explore race.yaml
  simrun explore race.yaml --outline --budget 0`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return t.explore(cmd, s, args[0]) },
	}
	cmd.Flags().Var(&t.budget, "budget", "stop after so many schedules; 0 is no limit")
	onlyFlag(cmd, &t.only)
	t.implFlag(cmd)
	t.judgeFlags(cmd)
	s.outlineFlag(cmd, "print only each distinct outline, followed by a line ---")
	s.outFlag(cmd)
	s.reportFlags(cmd)
	return cmd
}

func (t *exploreFlags) explore(cmd *cobra.Command, s *session, path string) error {
	scenario, err := s.loadOne(path, t.only)
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	h, err := t.open(ctx, s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()
	info := h.Impl.Info()
	if !info.Scheduled {
		return fmt.Errorf("%s does not run on the simulator, so it has no schedules to explore; use `simrun play --runs N`", t.impl)
	}
	if needs := scenario.Unsupported(h.Dialect()); len(needs) > 0 {
		return &implError{fmt.Errorf("%s cannot play %s, which needs %s", t.impl, path, strings.Join(needs, ", "))}
	}
	t.askProperties(h, scenario)
	explored, err := h.Explore(ctx, scenario, t.budget.value)
	if err != nil {
		return &implError{err}
	}

	s.stopped(ctx, nil)
	s.count(&explored.Result, t.waive)
	s.summary.Complete, s.undecided = &explored.Complete, !explored.Complete
	t.listOutlines(s, explored, path)
	for _, failure := range explored.Failures {
		f := s.save(failure.Run, &t.subject)
		f.of(failure)
		f.origin = fmt.Sprintf("It failed so in %s of %s.", terminal.Number(failure.Count), terminal.Count(explored.Runs, "schedule"))
		s.fail(f)
	}
	if explored.FirstUnknown != nil {
		s.leaveUnknown(finding{Run: explored.FirstUnknown})
	}
	totals := fmt.Sprintf("%s gave %s", terminal.Count(explored.Runs, "schedule"), terminal.Count(len(explored.Outlines), "distinct outline"))
	switch {
	case explored.Complete:
		s.unlessOutline().Line("Complete: %s.", totals)
	case s.summary.Interrupted:
		s.text().Line("Interrupted: %s so far.", totals)
	default:
		s.text().Line("Stopped at the budget: %s so far. Raise --budget, or make the scenario smaller.", totals)
	}
	s.finish()
	return nil
}

// listOutlines gives every outline to --outline and --json, and those that come with a run to the other reports.
func (t *exploreFlags) listOutlines(s *session, explored *harness.Exploration, path string) {
	out, more := s.unlessOutline(), 0
	for i, outline := range explored.Outlines {
		s.summary.Outlines = append(s.summary.Outlines, append([]string{}, outline.Lines...))
		if s.outline {
			s.printOutline(outline.Lines)
		}
		if outline.Run == nil {
			more++
			continue
		}
		f := finding{Run: outline.Run, title: fmt.Sprintf("outline %d", i+1), file: path, origin: terminal.Count(outline.Runs, "schedule")}
		s.cases = append(s.cases, f.junitCase(t.waive))
		s.show(f)
		out.Line("Outline %d, from %s: %s", i+1, f.origin, strings.TrimSpace(f.status(t.waive)+" "+f.Verdict.Rule))
		s.printIndented(outline.Lines)
		if f.Verdict.Outcome == model.Conforms && !s.outline {
			s.printEndless(f.Run)
		}
		out.Line("")
	}
	if more > 0 {
		out.Line("And %s: see --outline.", terminal.Count(more, "more outline"))
	}
}
