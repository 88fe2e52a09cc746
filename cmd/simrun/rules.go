package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/nearest"
	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
)

// lineWidth is where long text is broken.
const lineWidth = 100

func rulesCommand(s *session) *cobra.Command {
	return &cobra.Command{
		Use:   "rules [NAME]",
		Short: "List the rules, or explain one",
		Long:  `rules lists every rule. With a NAME it explains that rule, or that rare situation of a search's coverage.`,
		Example: `  simrun rules
  simrun rules rest-for-one-order`,
		Args:              arguments(0, 1),
		ValidArgsFunction: offer(ruleNames),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 1 {
				return explain(s, args[0])
			}
			for _, rule := range allRules() {
				s.summary.Entries = append(s.summary.Entries, ruleEntry(rule))
			}
			s.printEntries()
			return nil
		},
	}
}

func allRules() []model.Rule { return new(harness.Harness).Rules() }

func ruleNames() (names []string) {
	for _, rule := range allRules() {
		names = append(names, rule.Name)
	}
	return names
}

func findRule(name string) (model.Rule, bool) {
	if i := slices.Index(ruleNames(), name); i >= 0 {
		return allRules()[i], true
	}
	return model.Rule{}, false
}

func ruleEntry(rule model.Rule) summary.Entry {
	return summary.Entry{Name: rule.Name, Summary: rule.Summary, Detail: rule.Detail, Needs: rule.Needs.Words()}
}

func explain(s *session, name string) error {
	all := allRules()
	for _, situation := range model.Situations() {
		const detail = "This is no rule, but a rare situation that a search counts."
		all = append(all, model.Rule{Name: situation.Name, Summary: situation.Summary, Detail: detail, Needs: situation.Needs})
	}
	i := slices.IndexFunc(all, func(rule model.Rule) bool { return rule.Name == plainWord(name, "-") })
	if i < 0 {
		return nearest.Error("rule", name, ruleNames())
	}
	entry, out := ruleEntry(all[i]), s.text()
	paragraphs := append([]string{entry.Summary}, strings.Split(entry.Detail, "\n\n")...)
	if len(entry.Needs) > 0 {
		paragraphs = append(paragraphs, "It applies to an implementation with these features: "+strings.Join(entry.Needs, ", ")+".")
	}
	out.Line("%s", entry.Name)
	for _, paragraph := range paragraphs {
		if paragraph != "" {
			out.Lines("\n  " + strings.Join(terminal.Wrap(paragraph, lineWidth), "\n  "))
		}
	}
	s.summary.Entries = []summary.Entry{entry}
	s.printJSON()
	return nil
}

// printEntries prints a list, a name first on each line.
func (s *session) printEntries() {
	out, width := s.text(), 0
	for _, entry := range s.summary.Entries {
		width = max(width, len(entry.Name))
	}
	for _, entry := range s.summary.Entries {
		out.Line("%-*s  %s", width, entry.Name, entry.Summary)
	}
	s.printJSON()
}
