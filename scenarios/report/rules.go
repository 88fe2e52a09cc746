package report

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Entry is an implementation, a rule, a situation, a limit or a deviation in a list of them.
type Entry struct {
	Kind    string   `json:"kind,omitempty"`
	Name    string   `json:"name"`
	Summary string   `json:"summary"`
	Detail  string   `json:"detail,omitempty"`
	Source  string   `json:"source,omitempty"`
	Breaks  []string `json:"breaks,omitempty"`
	Needs   []string `json:"needs,omitempty"`
}

// ListRules lists every rule, limit and deviation.
func (c *Console) ListRules() {
	var rules []Entry
	for _, rule := range harness.Rules() {
		rules = append(rules, ruleEntry(rule))
	}
	for _, entry := range model.Entries() {
		c.ProfileEntries = append(c.ProfileEntries, profileEntry(entry))
	}
	c.List(rules)
}

func findRule(name string) (model.Rule, bool) {
	for _, rule := range harness.Rules() {
		if rule.Name == name {
			return rule, true
		}
	}
	return model.Rule{}, false
}

func ruleEntry(rule model.Rule) Entry {
	return Entry{Name: rule.Name, Summary: rule.Summary, Detail: rule.Detail, Source: rule.Source, Needs: rule.Needs.Words()}
}

func profileEntry(entry model.Entry) Entry {
	detail := "This is a deviation by design. Under a profile that holds it, a supervisor may take it, and its run is judged to the end."
	if entry.IsLimit {
		detail = "This is a limit. Under a profile that holds it, no scenario goes beyond it."
	} else if entry.IsBug {
		detail = "This is a known bug. It fails unless a profile accepts it, or a rule that it breaks is waived."
	}
	return Entry{
		Kind: entry.Kind(), Name: entry.Name, Summary: entry.Summary, Breaks: entry.Breaks,
		Detail: detail + "\n\nSeen in: " + entry.SeenIn + ".",
	}
}

// Explain explains a rule, a limit, a deviation or a rare situation.
func (c *Console) Explain(name string) error {
	var entries []Entry
	for _, rule := range harness.Rules() {
		entries = append(entries, ruleEntry(rule))
	}
	for _, entry := range model.Entries() {
		entries = append(entries, profileEntry(entry))
	}
	for _, s := range model.Situations() {
		const detail = "This is no rule, but a rare situation that a search counts."
		entries = append(entries, Entry{Name: s.Name, Summary: s.Summary, Detail: detail, Needs: s.Needs.Words()})
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name
	}
	i := spelling.Index(names, name)
	if i < 0 {
		return spelling.Unknown("rule", name, names)
	}
	entry := entries[i]
	var deviations []string
	for _, other := range model.Entries() {
		if slices.Contains(other.Breaks, entry.Name) {
			deviations = append(deviations, other.Name)
		}
	}
	paragraphs, out := append([]string{entry.Summary}, strings.Split(entry.Detail, "\n\n")...), c.text()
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
	out.line("%s", entry.Name)
	for _, paragraph := range paragraphs {
		if paragraph != "" {
			out.lines("\n  " + wrap(paragraph, "  "))
		}
	}
	c.Entries, c.noVerdict = []Entry{entry}, true
	return nil
}

// List prints a list, a name first on each line.
func (c *Console) List(entries []Entry) {
	c.Entries, c.noVerdict = entries, true
	out, width := c.text(), 0
	for _, entry := range slices.Concat(c.Entries, c.ProfileEntries) {
		width = max(width, len(entry.Name))
	}
	for _, entry := range c.Entries {
		out.line("%-*s  %s", width, entry.Name, entry.Summary)
	}
	kind := ""
	for _, entry := range c.ProfileEntries {
		if entry.Kind != kind {
			kind = entry.Kind
			out.lines("\nIn a profile, each of these is a " + kind + ":")
		}
		out.line("%-*s  %s", width, entry.Name, entry.Summary)
	}
}
