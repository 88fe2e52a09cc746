package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

type replayFlags struct {
	subject
	only           string
	shrink, events bool
}

func replayCommand(s *session) *cobra.Command {
	t := &replayFlags{}
	cmd := &cobra.Command{
		Use:   "replay SEED|FILE",
		Short: "Play one run again, event for event",
		Long: `replay plays the run that a failure's seed stands for, or a saved failure.
A seed needs the --impl, --without, --schedule and --profile of its search; a file names its own implementation.
If a file's schedule no longer fits, replay says so and searches other schedules of its scenario.`,
		Example: `  simrun replay supsim-failures/stop-order-1c0ffee5.yaml --html timeline.html
  simrun replay supsim-failures/stop-order-1c0ffee5.yaml --impl sup
  simrun replay 0x2a --trace run.jsonl`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return t.replay(cmd, s, args[0]) },
	}
	cmd.Flags().BoolVar(&t.events, "events", false, "print every event of a failure, and not only the last few")
	cmd.Flags().BoolVar(&t.shrink, "shrink", false, "shrink a failure and save it")
	onlyFlag(cmd, &t.only)
	t.implFlag(cmd)
	t.scheduleFlags(cmd)
	t.withoutFlag(cmd)
	t.judgeFlags(cmd)
	s.outlineFlag(cmd, "print only the outline, followed by a line ---")
	s.outFlag(cmd)
	s.reportFlags(cmd)
	s.traceFlag(cmd)
	return cmd
}

func (t *replayFlags) replay(cmd *cobra.Command, s *session, what string) error {
	seed, saved, err := t.read(cmd, s, what)
	if err != nil {
		return err
	}
	s.saves = t.shrink
	ctx := cmd.Context()
	h, err := t.open(ctx, s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()

	s.summary.Seed = &seed
	var f finding
	if saved == nil {
		f = finding{title: fmt.Sprintf("seed %d", seed), replay: t.replaySeed(seed)}
		s.unlessOutline().Line("Replaying seed %d on %s", seed, s.title())
		f.Run, err = h.Play(ctx, h.Generate(seed), seed)
	} else if needs := saved.Unsupported(h.Dialect()); len(needs) > 0 {
		err = fmt.Errorf("%s cannot play %s, which needs %s", t.impl, what, strings.Join(needs, ", "))
	} else {
		f = finding{title: saved.Name, file: saved.File, replay: t.replayCommand(*saved)}
		s.unlessOutline().Line("Replaying %s on %s", what, s.title())
		t.askProperties(h, *saved)
		s.warnOfRealTime(h, *saved)
		f.Run, err = replayFile(ctx, s, h, *saved, seed)
	}
	if err == nil {
		err = t.report(ctx, s, h, f)
	}
	s.stopped(ctx, err)
	s.finish()
	return nil
}

func (t *replayFlags) replayCommand(saved scenarios.Scenario) string {
	words := []string{"replay", pathArgument(saved.File)}
	if t.only != "" {
		words = append(words, "--only", t.only)
	}
	switch {
	case saved.Failure == nil:
		return t.command(words...)
	case saved.Failure.Impl != t.impl && !runsCommand(t.impl):
		words = append(words, "--impl", t.impl)
	}
	return t.fileCommand(words...)
}

// read takes the argument for a file if there is one of that name, and otherwise for a seed.
func (t *replayFlags) read(cmd *cobra.Command, s *session, what string) (uint64, *scenarios.Scenario, error) {
	if info, err := os.Stat(what); err != nil || info.IsDir() {
		seed, notSeed := parseSeed(what)
		switch {
		case notSeed == nil && t.only != "":
			return 0, nil, errors.New("--only picks a scenario from a file, and a seed has only one; leave it out")
		case notSeed == nil:
			return seed, nil, nil
		case errors.Is(err, os.ErrNotExist):
			return 0, nil, fmt.Errorf("%q is neither a file nor a seed: %w", what, notSeed)
		}
	}
	if len(t.without) > 0 {
		return 0, nil, errors.New("--without shapes the scenario of a seed, and a file holds its own; leave it out")
	}
	saved, err := s.loadOne(what, t.only)
	if err != nil || saved.Failure == nil {
		return 1, &saved, err
	}
	return saved.Failure.Seed, &saved, t.adopt(cmd, what, saved.Failure.Impl)
}

// replayFile plays a saved failure, and says how faithful that was.
func replayFile(ctx context.Context, s *session, h *harness.Harness, saved scenarios.Scenario, seed uint64) (*harness.Run, error) {
	if saved.Failure == nil {
		s.warn(saved.File + " is no saved failure and has no schedule, so this is the first run of `simrun play`")
		return h.Play(ctx, saved, seed)
	}
	run, exact, err := h.Replay(ctx, saved)
	if err != nil {
		return nil, err
	}
	s.summary.Exact = &exact
	rule := saved.Failure.Rule
	again := run.Verdict.Outcome == model.Violates && run.Verdict.Rule == rule
	var note string
	switch {
	case exact && again:
		s.unlessOutline().Line("The trace is the saved one, event for event.")
		return run, nil
	case exact:
		note = fmt.Sprintf("The trace is the saved one, event for event, but is not judged to break %s here.", rule)
	case rule == harness.RuleDeterminism && h.Impl.Info().Scheduled:
		note = "The saved seed was played twice."
	case !h.Impl.Info().Scheduled && again:
		return run, nil // its report says how often it reproduced
	case !h.Impl.Info().Scheduled:
		note = fmt.Sprintf("The saved failure, %s, reproduced in 0 of %d playings.", rule, run.Played)
	case again:
		note = fmt.Sprintf("The saved schedule no longer fits: the trace has changed. Searched %s, and the last breaks %s again.",
			terminal.Count(run.Played, "schedule"), rule)
	default:
		note = fmt.Sprintf("The saved schedule no longer fits: the trace has changed. Searched %s, and none breaks %s.",
			terminal.Count(run.Played, "schedule"), rule)
	}
	if s.json {
		s.warn(note)
	}
	s.text().Line("%s", note)
	return run, nil
}

func (t *replayFlags) report(ctx context.Context, s *session, h *harness.Harness, f finding) (err error) {
	if t.shrink && f.Verdict.Outcome == model.Violates {
		var shrunk *harness.Run
		shrunk, err = h.Shrink(ctx, f.Run)
		title := f.title
		f = s.save(shrunk, &t.subject)
		f.title = title
	}
	out := s.unlessOutline()
	out.Line("")
	if f.Verdict.Outcome == model.Conforms {
		out.Lines(string(scenarios.Marshal(scenarios.Scenario{Plan: f.Scenario.Plan})) + "\n")
	}
	if t.events || f.Verdict.Outcome == model.Conforms {
		for i, line := range f.Trace.Describe() {
			out.Line("%12s  %s", f.Trace.Events[i].At, line)
		}
		out.Line("")
	}
	s.judgeOne(f, t.waive)
	return err
}
