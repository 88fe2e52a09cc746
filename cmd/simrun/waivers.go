package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/supsim/supsim/scenarios/spelling"
	"github.com/supsim/supsim/scenarios/textfile"
)

// readWaivers returns the rules that the values of --waive name, sorted. A value is a list of rules, or a file.
func readWaivers(values []string) ([]string, error) {
	var waived []string
	for _, value := range values {
		rules, err := parseRules(value)
		if err != nil {
			if _, missing := os.Stat(value); missing == nil || strings.ContainsAny(value, `./\`) {
				rules, err = readWaiverFile(value)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("--waive: %w", err)
		}
		waived = append(waived, rules...)
	}
	slices.Sort(waived)
	return slices.Compact(waived), nil
}

func parseRules(list string) ([]string, error) {
	var rules []string
	for word := range strings.SplitSeq(list, ",") {
		rule := plainWord(word, "-")
		if !slices.Contains(ruleNames(), rule) {
			return nil, spelling.Unknown("rule", strings.TrimSpace(word), ruleNames())
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

// readWaiverFile reads one rule a line. A # begins a comment.
func readWaiverFile(path string) ([]string, error) {
	const maxBytes = 1 << 20
	text, err := textfile.Read(path, maxBytes)
	if err != nil {
		return nil, err
	}
	var waived []string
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
	const listed = 20
	return waived, errors.Join(problems[:min(len(problems), listed)]...)
}
