package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

type replayFlags struct {
	subject
	only   string
	shrink bool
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
	cmd.Flags().BoolVar(&s.AllEvents, "events", false, "print every event of a failure, and not only the last few")
	cmd.Flags().BoolVar(&t.shrink, "shrink", false, "shrink a failure and save it")
	onlyFlag(cmd, &t.only)
	t.implFlag(cmd)
	configFlag(cmd, &t.configs)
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
	s.saves, t.triesProperties = t.shrink, saved != nil && saved.Failure != nil && len(saved.Properties) > 0
	ctx := cmd.Context()
	h, err := t.open(ctx, s)
	if err != nil {
		return err
	}
	defer h.Impl.Close()

	s.Seed = &seed
	var f harness.Finding
	if saved == nil {
		s.Say("Replaying seed %d on %s", seed, s.Title())
		f.Title, f.Replay = fmt.Sprintf("seed %d", seed), t.replaySeed(seed)
		f.Run, err = h.Play(ctx, h.Generate(seed), seed)
	} else {
		s.Say("Replaying %s %s", what, s.Under(*saved))
		f.Title, f.File, f.Replay = saved.Name, saved.File, t.replayCommand(*saved)
		f.Run, err = replayFile(ctx, s, h, *saved, seed)
	}
	if err != nil {
		return &implError{err}
	}
	if t.shrink && f.Verdict.Outcome == model.Violates {
		f.Run, err = h.Shrink(ctx, f.Run)
		s.save(&f, &t.subject)
	}
	s.take(ctx, h.ResultOf(&f), err)
	return s.finish()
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
	if h.Dialect().Slack > 0 {
		s.WarnOfRealTime(saved)
	}
	if saved.Failure == nil {
		s.Warn(saved.File + " is no saved failure and has no schedule, so this is the first run of `simrun play`")
		return h.Play(ctx, saved, seed)
	}
	run, exact, err := h.Replay(ctx, saved)
	if err == nil {
		s.Replayed(saved.Failure.Rule, run, exact, h.Impl.Info().Scheduled)
	}
	return run, err
}
