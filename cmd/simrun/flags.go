package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/report"
)

// seedFlag is a seed in decimal or hexadecimal.
type seedFlag struct {
	value uint64
	set   bool
}

func (f *seedFlag) Type() string   { return "N" }
func (f *seedFlag) String() string { return strconv.FormatUint(f.value, 10) }

func (f *seedFlag) Set(text string) (err error) {
	f.value, err = parseSeed(text)
	f.set = true
	return err
}

// orRandom returns the seed, having drawn one if none was given.
func (f *seedFlag) orRandom() uint64 {
	if !f.set {
		f.value, f.set = uint64(rand.Uint32()), true
	}
	return f.value
}

// parseSeed takes digits as decimal even after a 0, and as hexadecimal after 0x or where a letter shows it.
func parseSeed(text string) (uint64, error) {
	digits, hex := strings.CutPrefix(strings.ToLower(plainDigits(text)), "0x")
	base := 10
	if hex || strings.ContainsAny(digits, "abcdef") {
		base = 16
	}
	seed, err := strconv.ParseUint(digits, base, 64)
	if err != nil {
		return 0, errors.New("a seed is a number of at most 64 bits, such as 42 or 0x2a")
	}
	return seed, nil
}

func plainDigits(text string) string { return strings.ReplaceAll(strings.TrimSpace(text), "_", "") }

// countFlag is a whole number within bounds.
type countFlag struct {
	value, least, most int
	set                bool
}

func (f *countFlag) Type() string   { return "N" }
func (f *countFlag) String() string { return strconv.Itoa(f.value) }

func (f *countFlag) Set(text string) error {
	n, err := strconv.Atoi(strings.ReplaceAll(plainDigits(text), ",", ""))
	switch {
	case err != nil || n < f.least:
		return fmt.Errorf("give a whole number, %d or more", f.least)
	case f.most > 0 && n > f.most:
		return fmt.Errorf("give at most %d", f.most)
	}
	f.value, f.set = n, true
	return nil
}

// durationFlag is a positive duration with a unit.
type durationFlag struct{ value time.Duration }

func (f *durationFlag) Type() string { return "D" }

func (f *durationFlag) String() string {
	if f.value == 0 {
		return ""
	}
	return f.value.String()
}

func (f *durationFlag) Set(text string) (err error) {
	if f.value, err = time.ParseDuration(strings.TrimSpace(text)); err != nil || f.value <= 0 {
		return errors.New("give a positive duration with a unit, such as 30s or 10m")
	}
	return nil
}

// shardFlag is I/N.
type shardFlag struct{ index, of int }

func (f *shardFlag) Type() string { return "I/N" }

func (f *shardFlag) String() string {
	if f.of == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", f.index, f.of)
}

func (f *shardFlag) Set(text string) error {
	left, right, _ := strings.Cut(text, "/")
	index, err1 := strconv.Atoi(strings.TrimSpace(left))
	of, err2 := strconv.Atoi(strings.TrimSpace(right))
	switch {
	case err1 != nil || err2 != nil || of < 1 || of > math.MaxUint16:
		return fmt.Errorf("give I/N, such as 0/4 for the first of four shards, with N from 1 to %d", math.MaxUint16)
	case index < 0 || index >= of:
		return fmt.Errorf("shards are counted from 0, so I is at most %d", of-1)
	}
	f.index, f.of = index, of
	return nil
}

// plainWord forgives letter case and spaces, and spells every separator as sep.
func plainWord(word, sep string) string {
	return strings.NewReplacer("-", sep, "_", sep).Replace(strings.ToLower(strings.TrimSpace(word)))
}

// promises are the features that the model holds an implementation to. No scenario can do without them.
const promises = model.HasOrderedStart | model.HasOrderedStop | model.HasArrivalOrder | model.HasRestartDelay

func parseFeatures(words []string) (model.Features, error) {
	var features model.Features
	for _, word := range words {
		feature, ok := model.AllFeatures.Find(plainWord(word, "_"))
		if !ok {
			return 0, fmt.Errorf("--without: %w", report.Misspelt("feature", word, (model.AllFeatures&^promises).Words()))
		}
		if promises.Has(feature) {
			return 0, fmt.Errorf("--without: %s is a promise, and nothing that a scenario uses; --waive its rule instead", word)
		}
		features |= feature
	}
	return features, nil
}

// complete offers words for a flag's value in a shell.
func complete(cmd *cobra.Command, flag string, words func() []string) {
	// This fails only for a flag that does not exist, which the test of completion would show.
	_ = cmd.RegisterFlagCompletionFunc(flag, offer(words))
}

func offer(words func() []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
		matching := slices.DeleteFunc(words(), func(word string) bool { return !strings.HasPrefix(word, typed) })
		return matching, cobra.ShellCompDirectiveNoFileComp
	}
}

// arguments checks the number of arguments, and answers a wrong one with the command's usage. most < 0 is no limit.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("an argument is missing; usage: %s", cmd.UseLine())
		case most >= 0 && len(args) > most:
			return fmt.Errorf("unexpected argument %q; usage: %s", args[most], cmd.UseLine())
		}
		return nil
	}
}
