package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/outcome"
	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/report/junit"
	"github.com/supsim/supsim/scenarios/report/page"
)

const (
	defaultPlayRuns   = 20
	defaultPlayEvents = 500_000 // a longer scenario is played less often
	maxPlayRuns       = 1_000_000_000
)

type playFlags struct {
	subject
	seed  seedFlag
	runs  countFlag
	only  string
	times bool
	// scenariosIn counts those of each file. With several, a replay must say which.
	scenariosIn map[string]int
	told        map[*harness.Failure]bool // a file may be named twice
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
	cmd.Flags().Var(&t.runs, "runs", fmt.Sprintf("how often each scenario is played (default %d, fewer if very long; on a real clock or with --outline, 1)", defaultPlayRuns))
	onlyFlag(cmd, &t.only)
	cmd.Flags().BoolVar(&t.times, "times", false, "show each outline, with the time of each line")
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
	t.scenariosIn, t.told = map[string]int{}, map[*harness.Failure]bool{}
	for _, scenario := range list {
		t.scenariosIn[scenario.File]++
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

	info := h.Impl.Info()
	playable := slices.DeleteFunc(slices.Clone(list), func(s scenarios.Scenario) bool { return len(s.Unsupported(h.Dialect())) > 0 })
	t.askProperties(h, playable...)
	s.warnOfRealTime(h, playable...)
	runs, result, err := t.playAll(cmd.Context(), h, playable, info.Scheduled && !s.outline)
	s.summary.Seed, s.undecided = &t.seed.value, len(playable) == 0
	s.stopped(cmd.Context(), err)
	s.count(result, t.waive)
	for _, scenario := range list {
		if needs := scenario.Unsupported(h.Dialect()); len(needs) > 0 {
			s.skip(scenario, needs)
			continue
		}
		if runs[0] != nil {
			t.report(s, runs[0], result, len(list) == 1)
		}
		runs = runs[1:]
	}
	if slices.ContainsFunc(s.summary.Scenarios, func(entry summary.Scenario) bool { return len(entry.Notes) > 0 }) && len(list) == 1 {
		s.unlessOutline().Line(`"Conforms" judges the supervisor. To judge the tree, state properties and run simrun search --tree.`)
	}
	s.unlessOutline().Line("Played %s on %s: %s and %s.", terminal.Count(len(playable), "scenario"), s.title(),
		terminal.Count(result.Runs, "run"), terminal.Count(result.Events, "event"))
	s.finish()
	return nil
}

// playAll plays each scenario as often as --runs says. Without it, that is once, or with several as often as is quick.
func (t *playFlags) playAll(ctx context.Context, h *harness.Harness, list []scenarios.Scenario, several bool) ([]*harness.Run, *harness.Result, error) {
	t.runs.value = max(t.runs.value, 1)
	runs, result, err := h.PlayAll(ctx, list, t.seed.value, t.runs.value)
	if t.runs.set || !several || err != nil || ctx.Err() != nil {
		return runs, result, err
	}
	longest := 1
	for _, run := range runs {
		longest = max(longest, len(run.Trace.Events))
	}
	if t.runs.value = max(min(defaultPlayEvents/longest, defaultPlayRuns), 1); t.runs.value == 1 {
		return runs, result, nil
	}
	return h.PlayAll(ctx, list, t.seed.value, t.runs.value)
}

// skip reports a scenario that needs more than the implementation offers.
func (s *session) skip(scenario scenarios.Scenario, needs []string) {
	why := "needs " + strings.Join(needs, ", ")
	s.text().Mark(terminal.Yellow, "unsupported")
	s.text().Line(" %s: %s", scenario.Name, why)
	if s.outline {
		s.printOutline(nil)
	}
	s.summary.Scenarios = append(s.summary.Scenarios, summary.Scenario{Name: scenario.Name, File: scenario.File, Status: summary.Unsupported, Needs: needs})
	s.cases = append(s.cases, junit.Case{Name: scenario.Name, File: scenario.File, Status: junit.Skipped, Message: "unsupported: " + why})
	s.shown = append(s.shown, page.Run{Title: scenario.Name, Verdict: model.Verdict{Outcome: model.Unknown, Why: "unsupported"}, Note: "It " + why + "."})
}

func (t *playFlags) report(s *session, run *harness.Run, result *harness.Result, alone bool) {
	scenario := run.Scenario
	f := t.finding(run)
	entry := summary.Scenario{Name: scenario.Name, File: scenario.File, Status: f.status(t.waive), Waits: run.Verdict.Waits}
	switch entry.Status {
	case summary.Failed:
		for _, failure := range result.Failures {
			if other := failure.Scenario; other.File == scenario.File && other.Line == scenario.Line && !t.told[failure] {
				t.told[failure] = true
				f := t.finding(failure.Run)
				f.of(failure)
				f.origin += fmt.Sprintf(" It failed so in %s of %s.", terminal.Number(failure.Count), terminal.Count(t.runs.value, "run"))
				s.fail(f)
			}
		}
	case summary.NoVerdict:
		s.leaveUnknown(f)
	case summary.Waived:
		s.text().Line("waived %s: %s", scenario.Name, run.Verdict.Rule)
	default:
		s.unlessOutline().Mark(terminal.Green, "ok")
		s.unlessOutline().Line(" %s", scenario.Name)
		if alone || t.times {
			s.printIndented(t.outlineOf(run))
		}
		described := outcome.Of(scenario.Plan, run.Trace)
		entry.Root, entry.Notes = string(described.Root), described.Notes
		// An expect says the same, in a scenario that is played among many.
		if alone || scenario.Expect == nil {
			for _, note := range slices.Concat(described.Notes, propertyNotes(scenario)) {
				s.unlessOutline().Line("  %s", note)
			}
		}
		if s.printEndless(run) {
			entry.Ending = ending(run).String()
		}
	}
	if s.outline {
		s.printOutline(t.outlineOf(run))
	}
	s.summary.Scenarios = append(s.summary.Scenarios, entry)
	s.cases = append(s.cases, f.junitCase(t.waive))
	s.show(f)
	s.writeTrace(run.Trace)
}

func (t *playFlags) outlineOf(run *harness.Run) []string {
	if t.times {
		return scenarios.TimedOutline(run.Trace)
	}
	return scenarios.Outline(run.Trace)
}

// propertyNotes says of each property how far a run that passed has tested it.
func propertyNotes(scenario scenarios.Scenario) (notes []string) {
	for _, claim := range scenario.Properties {
		note := "Holds under these steps alone; simrun search --tree tries others: "
		if !claim.Covers(scenario.Tree, scenario.Plan) {
			note = "Not asked, as these steps are not among its faults; simrun search --tree tries those: "
		}
		notes = append(notes, note+claim.String())
	}
	return notes
}

func (t *playFlags) finding(run *harness.Run) finding {
	scenario := run.Scenario
	words := []string{"play", pathArgument(scenario.File), "--seed", strconv.FormatUint(run.Seed, 10), "--runs", "1"}
	if t.scenariosIn[scenario.File] > 1 {
		words = append(words, "--only", scenario.Name)
	}
	return finding{
		Run: run, title: scenario.Name, file: scenario.File, replay: t.command(words...),
		origin: fmt.Sprintf("This is %s, at %s:%d.", scenario.Name, scenario.File, scenario.Line),
	}
}

// printIndented prints the first lines of an outline.
func (s *session) printIndented(lines []string) {
	const most = 60
	out := s.unlessOutline()
	for _, line := range lines[:min(len(lines), most)] {
		out.Line("    %s", line)
	}
	if len(lines) > most {
		out.Line("    and %s: see --outline", terminal.Count(len(lines)-most, "more line"))
	}
}
