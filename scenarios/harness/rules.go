package harness

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/safety"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// The rules that the harness adds to the model's, for every implementation.
const (
	RuleExpect      = "expect"
	RuleDeterminism = "determinism"
)

// retiredRule is no longer asked, but saved failures and waivers may name it.
const retiredRule = "own-account"

const anyDesign = "This holds under any design, so it is asked to the end of a run, past any other violation."

var modelRules = model.Rules()

var allRules = append(model.Rules(),
	model.Rule{
		Name:    RuleExpect,
		Summary: "A scenario with an `expect` gives that outline under every schedule.",
		Detail: "It is asked only of traces that the model accepts. " +
			"A scenario with a true race has several legal outlines, and should have no `expect`.",
	},
	model.Rule{
		Name:    RuleDeterminism,
		Summary: "One seed always gives one trace.",
		Detail: "It is asked only when each seed is played twice. The usual causes of a difference are " +
			"the order of a map, the wall clock, a goroutine, and state that is kept from an earlier run.",
	},
	model.Rule{
		Name:    safety.RuleHang,
		Summary: "A start, a call and a stop return, unless a child holds them up.",
		Detail:  anyDesign,
	},
	model.Rule{
		Name:    safety.RuleLateStart,
		Summary: "No child starts after its supervisor has ended.",
		Detail:  "A supervisor that was killed is excepted. " + anyDesign,
	},
	model.Rule{
		Name:    safety.RuleDouble,
		Summary: "A child is not started again while it runs, unless the older copy is told to stop.",
		Detail:  anyDesign,
	},
	model.Rule{
		Name:    safety.RuleForgotten,
		Summary: "A child that outlives its supervisor is told to stop.",
		Detail:  anyDesign,
	},
	model.Rule{
		Name:    inspection.RulePanic,
		Summary: "No goroutine panics, or ends the program.",
		Detail:  "It is asked of `go:DIR` and `sim:go:DIR`, and by `suptest.Simulate`. A fatal error and a call of os.Exit count too.",
	},
	model.Rule{
		Name:    inspection.RuleSpin,
		Summary: "Goroutines come to rest while nothing happens.",
		Detail:  "It is asked by `suptest.Simulate`, and of `sim:go:DIR`. A busy wait that one of the next 128 timers ends is none.",
	},
	model.Rule{
		Name:    inspection.RuleLeak,
		Summary: "Every goroutine ends after the stop.",
		Detail:  "It is asked by `suptest.Simulate`, and of `sim:go:DIR` for traces that the model accepts, once every scripted child has returned.",
	},
	model.Rule{
		Name:    inspection.RuleRace,
		Summary: "Goroutines synchronise their use of shared memory.",
		Detail:  "It is asked under `go test -race`, by `suptest.Simulate` and with `suptest.Simulated`.",
	},
	model.Rule{
		Name:    inspection.RuleDeadlock,
		Summary: "The body, each action and the stop return.",
		Detail:  "It is asked only by `suptest.Simulate`.",
	},
	model.Rule{
		Name:    inspection.RuleOverrun,
		Summary: "A child that is told to stop returns within its shutdown time.",
		Detail:  "It is asked only by `suptest.Simulate`.",
	},
	model.Rule{
		Name:    inspection.RuleGaveUp,
		Summary: "The tree starts, and stays up while nothing disturbs it.",
		Detail:  "It is asked only by `suptest.Simulate`.",
	},
)

// Rules lists every rule that a run can break: the model's, and then the harness's own.
func Rules() []model.Rule { return slices.Clone(allRules) }

// IsRule reports whether a saved failure that names this is of a rule, and not of a property.
func IsRule(name string) bool {
	_, known := findRule(name)
	return known || name == retiredRule
}

func findRule(name string) (model.Rule, bool) {
	if i := slices.IndexFunc(allRules, func(r model.Rule) bool { return r.Name == name }); i >= 0 {
		return allRules[i], true
	}
	return model.Rule{}, false
}

// Waive adds to Waived the rules that each value names. A value is a list with commas, or else a file that has
// such a list on each line, where # begins a comment.
func (h *Harness) Waive(values ...string) error {
	for _, value := range values {
		rules, err := parseRules(value)
		if err != nil {
			if _, missing := os.Stat(value); missing == nil || strings.ContainsAny(value, `./\`) {
				rules, err = readRules(value)
			}
		}
		if err != nil {
			return err
		}
		h.Waived = append(h.Waived, rules...)
	}
	slices.Sort(h.Waived)
	h.Waived = slices.Compact(h.Waived)
	return nil
}

func (h *Harness) waives(rule string) bool { return slices.Contains(h.Waived, rule) }

func parseRules(list string) (rules []string, err error) {
	var names []string
	for _, rule := range allRules {
		names = append(names, rule.Name)
	}
	for word := range strings.SplitSeq(list, ",") {
		i := spelling.Index(names, word)
		if word = strings.TrimSpace(word); word == retiredRule {
			return nil, fmt.Errorf("the rule %s is no longer asked; remove its waiver", retiredRule)
		} else if i < 0 {
			return nil, spelling.Unknown("rule", word, names)
		}
		rules = append(rules, names[i])
	}
	return rules, nil
}

func readRules(path string) (waived []string, err error) {
	const maxBytes, listed = 1 << 20, 20
	text, err := document.ReadFile(path, maxBytes)
	if err != nil {
		return nil, err
	}
	var problems []error
	for i, line := range strings.Split(text, "\n") {
		if line, _, _ = strings.Cut(line, "#"); strings.TrimSpace(line) == "" {
			continue
		}
		rules, err := parseRules(line)
		if err != nil {
			problems = append(problems, fmt.Errorf("%s:%d: %w", path, i+1, err))
		}
		waived = append(waived, rules...)
	}
	return waived, errors.Join(problems[:min(len(problems), listed)]...)
}
