package report

import (
	"maps"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// printVerdict prints the last lines: what was declared and waived, and the verdict.
func (c *Console) printVerdict() {
	c.printProfile()
	for _, rule := range slices.Sorted(maps.Keys(c.Waived)) {
		c.Say("Waived: %s, broken in %s.", rule, spelling.Count(c.Waived[rule], "run"))
	}
	if c.CutShort > 0 {
		c.Say("Cut short by %s: %s of %s. No deviation explains the violation, so what follows it was not judged.",
			c.cutShortBy(), spelling.Number(c.CutShort), spelling.Count(c.Runs, "run"))
	}
	for _, rule := range c.staleWaivers() {
		c.text().line("Stale waiver: %s never fired. If the deviation is gone, remove the waiver.", rule)
	}
	if c.Verdict() == model.Conforms {
		for _, line := range c.Assumptions {
			c.Say("%s", line)
		}
	} else if c.Interrupted && len(c.Failures) > 0 {
		c.Say("The work was interrupted, so there may be more failures than these.")
	}
	colour, word, rest := c.lastLine()
	c.prose().mark(colour, word)
	c.Say(": %s", rest)
}

func (r *Report) lastLine() (_ colour, word, rest string) {
	switch verdict := r.Verdict(); {
	case verdict == model.Violates:
		return red, "FAIL", r.broken()
	case verdict == model.Unknown:
		return yellow, "UNKNOWN", "no violation, but " + r.open()
	case r.CutShort > 0:
		return yellow, "waived", "nothing else is wrong as far as it was judged"
	case r.OfTree:
		return green, "ok", "no fault that was tried breaks a property"
	case len(r.Waived) > 0:
		return green, "ok", "conforms, but for what is waived"
	case slices.ContainsFunc(r.Profile, func(name string) bool { return r.Deviations[name] > 0 }):
		return green, "ok", "conforms, under its profile"
	}
	return green, "ok", "conforms"
}

// broken lists the rules, or the properties, that the failures break.
func (r *Report) broken() string {
	var names []string
	kind, separator := "property", "; "
	for _, f := range r.Failures {
		if _, isRule := findRule(f.Verdict.Rule); isRule {
			kind, separator = "rule", ", "
		}
		if !slices.Contains(names, f.Verdict.Rule) {
			names = append(names, f.Verdict.Rule)
		}
	}
	return spelling.Count(len(names), kind) + " broken: " + strings.Join(names, separator)
}
