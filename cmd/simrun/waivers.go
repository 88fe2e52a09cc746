package main

import (
	"bufio"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/supsim/supsim/cmd/simrun/internal/nearest"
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
			return nil, nearest.Error("rule", strings.TrimSpace(word), ruleNames())
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

// readWaiverFile reads one rule a line. A # begins a comment.
func readWaiverFile(path string) ([]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var waived []string
	lines := bufio.NewScanner(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	for n := 1; lines.Scan(); n++ {
		line, _, _ := strings.Cut(lines.Text(), "#")
		if strings.TrimSpace(line) == "" {
			continue
		}
		rules, err := parseRules(line)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, n, err)
		}
		waived = append(waived, rules...)
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s: %w; a file of waivers has one rule a line", path, err)
	}
	return waived, nil
}
