package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/report"
	"github.com/supsim/supsim/sim"
)

const (
	defaultImpl     = "sup"
	defaultSchedule = "mixed"
	maxWorkers      = 4096
)

var schedules = map[string]func(uint64) *sim.Seeded{
	defaultSchedule: sim.NewMixed,
	"random":        sim.NewRandom,
	"pct":           sim.NewPCT,
}

// subject holds the flags that say what is tested, and how it is played and judged.
type subject struct {
	impl, schedule          string
	without, waive, profile []string
	accepting               []string // the profile files that accept findings
	configs                 []string // of a live application
	triesProperties         bool     // the command can take one
	workers                 countFlag
	verify                  bool
}

func (t *subject) implFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&t.impl, "impl", defaultImpl, "the implementation under test, by `NAME`: see simrun impls")
	complete(cmd, "impl", implNames)
}

// judgeFlags are for every command that judges.
func (t *subject) judgeFlags(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&t.profile, "profile", nil, "hold the implementation to the limits and deviations in a `FILE`, or in a list")
	cmd.Flags().StringArrayVar(&t.waive, "waive", nil, "accept violations of a `RULE`, or of each rule that a file lists")
	complete(cmd, "waive", ruleNames)
}

func (t *subject) scheduleFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&t.schedule, "schedule", defaultSchedule, "the `KIND` of schedules: random, pct or mixed")
	complete(cmd, "schedule", scheduleNames)
	cmd.Flags().BoolVar(&t.verify, "verify-determinism", false, "play each seed twice, and show the first event that differs")
}

func (t *subject) withoutFlag(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar(&t.without, "without", nil, "generate no scenario that uses these `FEATURES`, such as races,kill")
	complete(cmd, "without", (model.AllFeatures &^ promises).Words)
}

func (t *subject) workersFlag(cmd *cobra.Command) {
	t.workers = countFlag{least: 1, most: maxWorkers}
	cmd.Flags().Var(&t.workers, "workers", "how many runs are played at once (default: one a core, or what an adapter asks for)")
}

func scheduleNames() []string { return slices.Sorted(maps.Keys(schedules)) }

// open checks the flags, puts them in their plain spelling, and starts the implementation. The caller closes that.
func (t *subject) open(ctx context.Context, s *session) (*harness.Harness, error) {
	h := &harness.Harness{Workers: t.workers.value, VerifyDeterminism: t.verify}
	var err error
	if h.Without, err = parseFeatures(t.without); err != nil {
		return nil, err
	}
	if err := t.readJudging(s, h); err != nil {
		return nil, err
	}
	if t.schedule == "" {
		t.schedule = defaultSchedule
	}
	t.without, t.schedule = h.Without.Words(), plainWord(t.schedule, "-")
	if h.Schedules = schedules[t.schedule]; h.Schedules == nil {
		return nil, fmt.Errorf("--schedule: %w", report.Misspelt("kind of schedule", t.schedule, scheduleNames()))
	}
	if err := s.checkOutputs(); err != nil {
		return nil, err
	}

	t.impl = plainImpl(t.impl)
	s.Impl = t.impl
	if h.Impl, err = t.openImpl(ctx, s); err != nil {
		return nil, err
	}
	info := h.Impl.Info()
	s.ImplVersion = info.Version
	t.holdTo(s, h)
	if !info.Scheduled && (t.verify || t.schedule != defaultSchedule) {
		h.Impl.Close()
		return nil, fmt.Errorf("%s does not run on the simulator, so --schedule and --verify-determinism do not apply", t.impl)
	}
	return h, nil
}

// readJudging gives the harness its waivers and profile, and puts them in their plain spelling.
func (t *subject) readJudging(s *session, h *harness.Harness) (err error) {
	if err := h.Waive(t.waive...); err != nil {
		return fmt.Errorf("--waive: %w", err)
	}
	err = t.readProfiles(s, h)
	t.waive, s.Waivers, s.Acceptances, t.profile = h.Waived, h.Waived, h.Accepted, append(h.Profile.Names(), t.accepting...)
	return err
}

// holdTo notes the profile that is in force.
func (t *subject) holdTo(s *session, h *harness.Harness) {
	t.profile, s.Declared, s.Profile = append(h.Profile.Names(), t.accepting...), h.Profile, h.Dialect().Profile.Names()
	s.ReplayFile = t.replayFile
}

// spell ends a command line with the flags that decide a verdict. Entries go by name, so that it needs
// a file only for accepted findings.
func (t *subject) spell(words []string) string {
	words = append(words, t.profileFlags()...)
	for _, config := range t.configs {
		words = append(words, "--config", config)
	}
	if len(t.waive) > 0 {
		words = append(words, "--waive", strings.Join(t.waive, ","))
	}
	return "simrun " + report.Command(words...)
}

// command spells a command line that ends with those of the flags that decide a seed's run.
func (t *subject) command(words ...string) string {
	if t.impl != defaultImpl {
		words = append(words, "--impl", t.impl)
	}
	if len(t.without) > 0 && words[0] == "replay" {
		words = append(words, "--without", strings.Join(t.without, ","))
	}
	if t.schedule != defaultSchedule {
		words = append(words, "--schedule", t.schedule)
	}
	if t.verify {
		words = append(words, "--verify-determinism")
	}
	return t.spell(words)
}

func (t *subject) replaySeed(seed uint64) string {
	return t.command("replay", strconv.FormatUint(seed, 10))
}

// fileCommand spells a command that takes its implementation from a file, which may not name a program to run.
func (t *subject) fileCommand(words ...string) string {
	if runsCommand(t.impl) {
		words = append(words, "--impl", t.impl)
	}
	return t.spell(words)
}

func (t *subject) replayFile(path string) string { return t.fileCommand("replay", pathArgument(path)) }

// adopt takes the implementation that a file names, unless --impl was given.
func (t *subject) adopt(cmd *cobra.Command, file, impl string) error {
	if cmd.Flags().Changed("impl") || impl == "" {
		return nil
	}
	if runsCommand(plainImpl(impl)) {
		return fmt.Errorf("%s names a program to run, which simrun does only when asked; if you trust it, add %s",
			file, report.Command("--impl", impl))
	}
	t.impl = impl
	return nil
}

// pathArgument keeps a path from being taken for a flag.
func pathArgument(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}
