package harness

import "github.com/supsim/supsim/model"

// RuleRow says what became of one rule in many runs.
type RuleRow struct {
	Name   string
	Status string // passed, failed, waived, deviates, unsupported or not reached
	Runs   int64  // that exercised or broke it
}

// Table has a row for each of the model's rules, and for any other that was broken.
func (h *Harness) Table(result *Result) (rows []RuleRow) {
	dialect := h.Dialect()
	dialect.Features &^= h.Without
	broken, deviates := map[string]int64{}, map[string]bool{}
	for _, f := range result.Failures {
		for rule, count := range f.Rules() {
			broken[rule] += count
		}
	}
	for _, entry := range dialect.Profile.Entries() {
		if result.Deviations[entry.Name] > 0 {
			deviates[entry.Breaks[0]] = true
		}
	}
	ofModel := len(model.Rules())
	for i, rule := range h.Rules() {
		row := RuleRow{rule.Name, "passed", result.Rules[rule.Name]}
		switch {
		case broken[rule.Name] > 0:
			row.Status, row.Runs = "failed", row.Runs+broken[rule.Name]
		case result.Waived[rule.Name] > 0:
			row.Status, row.Runs = "waived", row.Runs+result.Waived[rule.Name]
		case deviates[rule.Name]:
			row.Status = "deviates"
		case i >= ofModel:
			continue
		case !dialect.Supports(rule):
			row.Status = "unsupported"
		case row.Runs == 0:
			row.Status = "not reached"
		}
		rows = append(rows, row)
	}
	return rows
}
