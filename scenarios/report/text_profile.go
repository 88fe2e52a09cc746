package report

import (
	"fmt"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// printProfile says what the runs have shown of each entry of the profile.
func (c *Console) printProfile() {
	for _, name := range c.Profile {
		entry, _ := model.FindEntry(name)
		taken, against, searched := c.Deviations[name], c.Contradicted[name], c.Rules != nil
		switch {
		case taken > 0 && against > 0:
			c.Say("Declared: the %s %s, taken in %s and contradicted in %s. What is taken only now and then may be a bug.",
				entry.Kind(), name, spelling.Count(taken, "run"), spelling.Number(against))
		case taken > 0:
			c.Say("Declared: the %s %s, taken in %s.", entry.Kind(), name, spelling.Count(taken, "run"))
		case against > 0 && searched:
			c.Say("Declared: the %s %s, never taken, and contradicted in %s. If it is gone, strike it out.", entry.Kind(), name, spelling.Count(against, "run"))
		case !entry.IsLimit && searched && c.Declared.With(entry.Profile) == c.Declared:
			c.Say("Declared: the %s %s, never taken. No run speaks against it either.", entry.Kind(), name)
		}
	}
	for _, a := range c.Acceptances {
		if runs := c.Accepted[a.String()]; runs > 0 {
			c.Say("Accepted: %s, in %s. The reason: %s", a, spelling.Count(runs, "run"), a.Reason)
		} else if c.Rules != nil {
			c.text().line("Stale acceptance: %s never showed. If the finding is gone, remove the entry.", a)
		}
	}
}

// evidenceFor is a sentence on a deviation that was learned, with a space after it. A limit has none.
func (r *Report) evidenceFor(entry model.Entry) string {
	if entry.IsLimit {
		return ""
	}
	return fmt.Sprintf("It is taken in %s, and contradicted in %s. ", spelling.Count(r.Deviations[entry.Name], "run"), spelling.Number(r.Contradicted[entry.Name]))
}

func (r *Report) cutShortBy() string {
	switch {
	case len(r.Accepted) == 0:
		return "a waiver"
	case len(r.Waived) == 0:
		return "an accepted finding"
	}
	return "a waiver or an accepted finding"
}
