package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/spelling"
)

// lineWidth is where long text is broken.
const lineWidth = 100

func rulesCommand(s *session) *cobra.Command {
	return &cobra.Command{
		Use:   "rules [NAME]",
		Short: "List the rules, limits and deviations, or explain one",
		Long: `rules lists every rule, and every limit and deviation that a profile can hold.
With a NAME it explains one of them, or a rare situation of a search's coverage.`,
		Example: `  simrun rules
  simrun rules rest-for-one-order`,
		Args:              arguments(0, 1),
		ValidArgsFunction: offer(explainedNames),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 1 {
				return explain(s, args[0])
			}
			for _, rule := range allRules() {
				s.summary.Entries = append(s.summary.Entries, ruleEntry(rule))
			}
			for _, entry := range model.Entries() {
				s.summary.ProfileEntries = append(s.summary.ProfileEntries, profileEntry(entry))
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
	return summary.Entry{Name: rule.Name, Summary: rule.Summary, Detail: rule.Detail, Source: rule.Source, Needs: rule.Needs.Words()}
}

func profileEntry(entry model.Entry) summary.Entry {
	detail := "This is a deviation by design. Under a profile that holds it, a supervisor may take it, and its run is judged to the end."
	if entry.IsLimit {
		detail = "This is a limit. Under a profile that holds it, no scenario goes beyond it."
	} else if entry.IsBug {
		detail = "This is a known bug. It fails unless a profile accepts it, or a rule that it breaks is waived."
	}
	return summary.Entry{
		Kind: entry.Kind(), Name: entry.Name, Summary: entry.Summary, Breaks: entry.Breaks,
		Detail: detail + "\n\nSeen in: " + entry.SeenIn + ".",
	}
}

func explainedNames() []string { return append(ruleNames(), entryNames()...) }

func findExplained(name string) (summary.Entry, bool) {
	if rule, ok := findRule(name); ok {
		return ruleEntry(rule), true
	}
	if entry, ok := model.FindEntry(name); ok {
		return profileEntry(entry), true
	}
	for _, situation := range model.Situations() {
		if situation.Name == name {
			const detail = "This is no rule, but a rare situation that a search counts."
			return summary.Entry{Name: name, Summary: situation.Summary, Detail: detail, Needs: situation.Needs.Words()}, true
		}
	}
	return summary.Entry{}, false
}

func explain(s *session, name string) error {
	entry, ok := findExplained(plainWord(name, "-"))
	if !ok {
		return spelling.Unknown("rule", name, explainedNames())
	}
	var deviations []string
	for _, other := range model.Entries() {
		if slices.Contains(other.Breaks, entry.Name) {
			deviations = append(deviations, other.Name)
		}
	}
	paragraphs, out := append([]string{entry.Summary}, strings.Split(entry.Detail, "\n\n")...), s.text()
	for _, part := range [][2]string{
		{"It applies to an implementation with these features: ", strings.Join(entry.Needs, ", ")},
		{"Source: ", entry.Source},
		{"A waiver of it allows these deviations: ", strings.Join(deviations, ", ")},
		{"It breaks these rules: ", strings.Join(entry.Breaks, ", ")},
	} {
		if part[1] != "" {
			paragraphs = append(paragraphs, part[0]+part[1]+".")
		}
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
	for _, entry := range slices.Concat(s.summary.Entries, s.summary.ProfileEntries) {
		width = max(width, len(entry.Name))
	}
	for _, entry := range s.summary.Entries {
		out.Line("%-*s  %s", width, entry.Name, entry.Summary)
	}
	kind := ""
	for _, entry := range s.summary.ProfileEntries {
		if entry.Kind != kind {
			kind = entry.Kind
			out.Lines("\nIn a profile, each of these is a " + kind + ":")
		}
		out.Line("%-*s  %s", width, entry.Name, entry.Summary)
	}
	s.printJSON()
}
