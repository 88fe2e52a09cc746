package suptest

import (
	"slices"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
)

// replayOnTree plays the faults of a saved failure on the tree as it is today, since the cure is to change the tree.
func replayOnTree(t *testing.T, trials []*trial, saved scenarios.Scenario) {
	t.Helper()
	if saved.Failure == nil {
		t.Fatalf("suptest: %s is no saved failure: move it out of this folder", saved.File)
	}
	i := slices.IndexFunc(trials, func(trial *trial) bool { return trial.hasRule(saved.Failure.Rule) })
	if i < 0 {
		t.Fatalf("suptest: %s is a failure of %q, which this test no longer checks: delete the file", saved.File, saved.Failure.Rule)
	}
	trial := trials[i]
	tree := trial.Tree.Clone()
	copyScripts(tree, saved.Tree)
	saved.Tree = tree
	if err := scenarios.Validate(saved.Plan); err != nil {
		t.Fatalf("suptest: %s no longer fits the tree: delete the file, or mend its paths: %v", saved.File, err)
	}
	run, _, err := trial.Replay(t.Context(), saved)
	if err != nil {
		t.Fatalf("suptest: %s: %v", saved.File, err)
	}
	if !trial.passed(run) {
		failFromFile(t, run, saved.File)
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
	node.OnShutdown = old.OnShutdown
	for _, child := range node.Children {
		if i := slices.IndexFunc(old.Children, func(c *faults.Node) bool { return c.ID == child.ID }); i >= 0 {
			copyScripts(child, old.Children[i])
		}
	}
}
