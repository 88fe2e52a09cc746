package scenarios_test

import (
	"path"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

var ignorePlace = cmpopts.IgnoreFields(scenarios.Scenario{}, "File", "Line")

type flatNode struct {
	Depth int
	Node  faults.Node
}

// flatTrees spares cmp the nested slices, on which its time doubles with each level.
var flatTrees = cmp.Transformer("flat", func(root *faults.Node) []flatNode { return flatten(root, 0) })

func flatten(n *faults.Node, depth int) []flatNode {
	if n == nil {
		return nil
	}
	flat := []flatNode{{depth, *n}}
	flat[0].Node.Children = nil
	for _, child := range n.Children {
		flat = append(flat, flatten(child, depth+1)...)
	}
	return flat
}

func parseOne(t fataler, text string) scenarios.Scenario {
	t.Helper()
	found, err := scenarios.Parse("in.yaml", []byte(text))
	if err != nil || len(found) != 1 {
		t.Fatalf("got %d scenarios and error %v from:\n%s", len(found), err, text)
	}
	return found[0]
}

func roundTrip(t fataler, want scenarios.Scenario) {
	t.Helper()
	text := string(scenarios.Marshal(want))
	if strings.ContainsFunc(text, func(c rune) bool { return c != '\n' && !unicode.IsPrint(c) }) {
		t.Fatalf("a character is not safe to print in %q", text)
	}
	readsAs(t, want, text)
}

func readsAs(t fataler, want scenarios.Scenario, text string) {
	t.Helper()
	got := parseOne(t, text)
	if diff := cmp.Diff(want, got, ignorePlace, flatTrees, cmpopts.EquateEmpty()); diff != "" || (want.Expect == nil) != (got.Expect == nil) {
		t.Fatalf("(-saved +read):\n%s\n%s", diff, text)
	}
}

var exact = model.Dialect{Features: model.AllFeatures}

func TestGeneratedPlansAreValidAndSurviveSaving(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		plan := faults.Plans(exact).Draw(t, "plan")
		if err := scenarios.Validate(plan); err != nil {
			t.Fatalf("%v\n%s", err, scenarios.Marshal(scenarios.Scenario{Plan: plan}))
		}
		for _, step := range plan.Steps {
			if step.Do == faults.DoReload && step.Spec != nil {
				step.Spec.ID = path.Base(step.Path) // only its flags and children have a meaning
			}
		}
		roundTrip(t, scenarios.Scenario{Plan: plan})
	})
}

var awkwardText = rapid.OneOf(
	rapid.StringN(1, 20, -1),
	rapid.Custom(func(t *rapid.T) string {
		pieces := rapid.SampledFrom([]string{
			"a", "é", "😀", " ", "\n", "\r", "\t", "\x00", "\x1b[2J", "\x7f", "\u0085", "\u00a0", "\u2028", "\ufeff", "\ufffd", "\uf8e0", `\uf8e1`,
			":", ": ", " :a", ",", "#", " #", "'", `"`, `\`, "{", "}", "[", "]", "*", "&", "!", "|", ">", "%", "@", "`", "```", "?", "-", "---", "<<", "=",
			"null", "~", "true", "No", "0", "1e3", "0x1f", ".inf", "do: ", "%YAML 1.2", "<b>", "$(x)", "..", "shutdown", "Normal",
		})
		return strings.Join(rapid.SliceOfN(pieces, 1, 4).Draw(t, "pieces"), "")
	}),
)

var awkwardID = rapid.Map(awkwardText, func(text string) string { return strings.ReplaceAll(text, "/", "|") })

func TestAnyTextSurvivesSaving(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := func() string { return awkwardText.Draw(t, "text") }
		worker := faults.Worker(awkwardID.Draw(t, "worker"))
		worker.OnShutdown = []faults.Stop{{Reason: model.Reason("shutdown:" + text())}}
		root := faults.Supervisor(awkwardID.Draw(t, "root"), worker)
		root.Name = text()
		s := scenarios.Scenario{
			Name: text(),
			Plan: faults.Plan{Tree: root, Steps: []faults.Step{
				{Do: faults.DoExit, Path: root.ID + "/" + worker.ID, Reason: model.Reason(text())},
				{Do: faults.DoDeleteChild, Path: root.ID, ID: worker.ID},
			}},
			Expect: rapid.SliceOfN(rapid.Map(awkwardText, func(s string) string { return "exit " + s }), 0, 2).Draw(t, "expect"),
			Failure: &scenarios.Failure{
				Impl: text(), Rule: text(), Digest: text(), Seed: rapid.Uint64().Draw(t, "seed"),
				Schedule: rapid.SliceOfN(rapid.IntRange(0, 1000), 0, 100).Draw(t, "schedule"),
			},
		}
		if err := scenarios.Validate(s.Plan); err != nil {
			if !strings.Contains(err.Error(), "is ambiguous") {
				t.Fatal(err)
			}
			t.Skip("the reason is a respelling of one that has a meaning")
		}
		roundTrip(t, s)
	})
}
