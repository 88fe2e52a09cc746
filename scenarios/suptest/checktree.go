package suptest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sup"
)

// CheckTree searches for faults under which the tree of spec breaks a property. It runs on the simulator, with
// scripted children in place of the workers; see [Tree]. It stops the test at the first failure.
// A property that no run has tested, as when its faults never fire, fails the test too.
func CheckTree(t *testing.T, spec sup.Spec, properties ...Property) {
	t.Helper()
	h, scenario, err := treeHarness(spec, properties)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range loadSaved(t) {
		replayOnTree(t, h, saved, scenario.Properties)
	}
	search := newSearch(t, defaultRounds)
	search.FailFast, search.Duration = true, search.Duration/time.Duration(len(scenario.Properties))
	result, err := h.SearchTree(t.Context(), scenario, search)
	if result == nil {
		t.Fatalf("suptest: %v", err)
	}
	if !passes(t, search, result, err) {
		t.FailNow()
	}
	t.Logf("suptest: %s", strings.Join(result.Assumptions, " "))
}

// SearchTree is [CheckTree] without go test: it plays so many scenarios for each property, drawn from seed.
// It returns the first run that does not pass, shrunk, or nil. It reads and writes no file.
func SearchTree(ctx context.Context, spec sup.Spec, seed uint64, runs int, properties ...Property) (*harness.Run, error) {
	h, scenario, err := treeHarness(spec, properties)
	if err != nil {
		return nil, err
	}
	if runs < 1 {
		return nil, fmt.Errorf("suptest: %d runs show nothing: ask for 1 or more", runs)
	}
	result, err := h.SearchTree(ctx, scenario, harness.Search{Seed: seed, Runs: runs, FailFast: true})
	if result != nil && len(result.Findings()) > 0 {
		return result.Findings()[0].Run, err
	}
	if err = cmp.Or(err, ctx.Err()); err == nil && result.Open() != "" {
		err = errors.New(result.Open())
	}
	if err != nil {
		return nil, fmt.Errorf("suptest: %w", err)
	}
	return nil, nil
}

func treeHarness(spec sup.Spec, properties []Property) (*harness.Harness, scenarios.Scenario, error) {
	tree, err := Tree(spec)
	if err == nil {
		properties, err = applyFacts(tree, properties)
	}
	if err == nil && len(properties) == 0 {
		err = errors.New("suptest: there is nothing to check: give a property, such as Survives or AtQuiet")
	}
	simulator, _ := simulated.New("sup")
	// With one worker, a property's function runs on the test's goroutine.
	return &harness.Harness{Impl: simulator, Tree: tree, Workers: 1}, scenarios.Scenario{Plan: faults.Plan{Tree: tree}, Properties: properties}, err
}

// replayOnTree plays the faults of a saved failure on the tree as it is today, since the cure is to change the tree.
func replayOnTree(t *testing.T, h *harness.Harness, saved scenarios.Scenario, properties []Property) {
	t.Helper()
	if saved.Failure == nil {
		t.Fatalf("suptest: %s is no saved failure: move it out of this folder", saved.File)
	}
	rule := saved.Failure.Rule
	i := slices.IndexFunc(properties, func(p Property) bool { return p.String() == rule })
	if saved.Properties = nil; i >= 0 {
		saved.Properties = properties[i : i+1]
	} else if !harness.IsRule(rule) {
		t.Fatalf("suptest: %s is a failure of %q, which this test no longer checks: delete the file", saved.File, rule)
	}
	tree := h.Tree.Clone()
	copyScripts(tree, saved.Tree)
	saved.Tree, saved.MaxStarts = tree, 0 // shrinking may have lowered it
	err := scenarios.Validate(saved.Plan)
	for _, p := range saved.Properties {
		err = cmp.Or(err, p.Validate(tree))
	}
	if err != nil {
		t.Fatalf("suptest: %s no longer fits the tree: delete the file, or mend its paths: %v", saved.File, err)
	}
	run, _, err := h.Replay(t.Context(), saved)
	if err != nil {
		t.Fatalf("suptest: %s: %v", saved.File, err)
	}
	if !passed(run) {
		t.Fatal(reportFromFile(t, run, saved.File))
	}
}

// copyScripts copies the scripts of an old tree to the nodes that are still there.
func copyScripts(node, old *faults.Node) {
	if node.Type != old.Type {
		return
	}
	if node.OnStart == nil { // else its Init asks to be ignored
		node.OnStart = old.OnStart
	}
	if node.OnShutdown == nil { // else a fact gives it
		node.OnShutdown = old.OnShutdown
	}
	for _, child := range node.Children {
		if i := slices.IndexFunc(old.Children, func(c *faults.Node) bool { return c.ID == child.ID }); i >= 0 {
			copyScripts(child, old.Children[i])
		}
	}
}
