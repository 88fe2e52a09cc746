package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/scenarios/report"
)

// implKind is a name that --impl takes, or with an argument, a family of names.
type implKind struct {
	name     string
	argument string // the placeholder for what follows the name and a colon, such as MODULE
	summary  string
	open     func(ctx context.Context, argument string) (impl.Implementation, error)
}

func (k implKind) spelling() string {
	if k.argument == "" {
		return k.name
	}
	return k.name + ":" + k.argument
}

func implKinds() []implKind {
	var variants []implKind
	for _, variant := range simulated.Variants() {
		variants = append(variants, implKind{name: variant.Name, summary: variant.Summary,
			open: func(context.Context, string) (impl.Implementation, error) {
				sup, _ := simulated.New(variant.Name)
				return sup, nil
			}})
	}
	return slices.Concat(variants[:1], goKinds(), adapterKinds(), liveKinds(), variants[1:])
}

func implsCommand(s *session) *cobra.Command {
	return &cobra.Command{
		Use:               "impls",
		Short:             "List the implementations that --impl takes",
		Example:           "  simrun impls",
		Args:              arguments(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			var entries []report.Entry
			for _, kind := range implKinds() {
				entries = append(entries, report.Entry{Name: kind.spelling(), Summary: kind.summary})
			}
			s.List(entries)
			return s.finish()
		},
	}
}

// implNames lists the names that can be given as they are.
func implNames() (names []string) {
	for _, kind := range implKinds() {
		if kind.argument == "" {
			names = append(names, kind.name)
		}
	}
	return names
}

// implFamily returns the family that name is of, and its argument as it was written.
func implFamily(name string) (kind implKind, argument string, ok bool) {
	for _, kind := range implKinds() {
		words := strings.Count(kind.name, ":") + 1
		parts := strings.SplitN(name, ":", words+1)
		if kind.argument != "" && len(parts) > words && plainWord(strings.Join(parts[:words], ":"), "-") == kind.name {
			return kind, strings.TrimSpace(parts[words]), true
		}
	}
	return implKind{}, "", false
}

// plainImpl forgives letter case and spaces, except in an argument.
func plainImpl(name string) string {
	if kind, argument, ok := implFamily(name); ok {
		return kind.name + ":" + argument
	}
	return plainWord(name, "-")
}

func runsCommand(name string) bool { return strings.HasPrefix(name, "exec:") || isLive(name) }

func openImpl(ctx context.Context, name string) (impl.Implementation, error) {
	for _, kind := range implKinds() {
		if kind.argument == "" && kind.name == name {
			return kind.open(ctx, "")
		}
	}
	kind, argument, ok := implFamily(name)
	switch {
	case !ok:
		return nil, fmt.Errorf("--impl: %w", report.Misspelt("implementation", name, implNames()))
	case argument == "":
		return nil, fmt.Errorf("--impl: %q is not complete; write %s", name, kind.spelling())
	}
	return kind.open(ctx, argument)
}
