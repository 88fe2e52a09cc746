package suptest

import (
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/sup"
)

// Lint fails the test with each warning that `simrun lint` would give for the [Tree] of spec, except those of the
// allowed checks. An allowed check that gives no warning fails it too. It logs how long a shutdown can take.
//
// A path among the allowed, such as "root/library", leaves out that subtree. One that names no node fails the test.
func Lint(t testing.TB, spec sup.Spec, allowed ...string) {
	t.Helper()
	tree, err := Tree(spec)
	if err != nil {
		t.Fatal(err)
	}
	isPath := func(word string) bool { return strings.Contains(word, "/") }
	skip := slices.DeleteFunc(slices.Clone(allowed), func(word string) bool { return !isPath(word) })
	report, err := scenarios.Scenario{Plan: faults.Plan{Tree: tree}}.Lint(skip...)
	if err != nil {
		t.Fatalf("suptest: %v", err)
	}
	for _, w := range report.Warnings {
		if !slices.Contains(allowed, w.Check) {
			t.Errorf("%s: %s (%s)", w.Where(), w.Message, w.Check)
		}
	}
	for _, check := range allowed {
		if !isPath(check) && !slices.ContainsFunc(report.Warnings, func(w scenarios.Warning) bool { return w.Check == check }) {
			t.Errorf("suptest: %q is allowed, but no warning has that name: remove it", check)
		}
	}
	t.Logf("longest shutdown: %v", report.LongestShutdown)
}
