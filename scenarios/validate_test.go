package scenarios_test

import (
	"math"
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// What a file can get wrong is in errors_test.go. These plans can only be built in code.
func TestValidateRefusesPlansBuiltInCode(t *testing.T) {
	step := func(s faults.Step) func(*faults.Plan, *faults.Node) {
		return func(p *faults.Plan, _ *faults.Node) { p.Steps = []faults.Step{{Do: faults.DoWait}, s} }
	}
	for want, spoil := range map[string]func(p *faults.Plan, worker *faults.Node){
		"no tree":                       func(p *faults.Plan, _ *faults.Node) { p.Tree = nil },
		"max_starts is out of range":    func(p *faults.Plan, _ *faults.Node) { p.MaxStarts = -1 },
		"a child is nil":                func(p *faults.Plan, _ *faults.Node) { p.Tree.Children[0] = nil },
		"deeper than the limit":         func(p *faults.Plan, _ *faults.Node) { p.Tree.Children[0] = p.Tree },
		"intensity or max_children":     func(p *faults.Plan, _ *faults.Node) { p.Tree.Intensity = -1 },
		"period has the negative":       func(p *faults.Plan, _ *faults.Node) { p.Tree.Period = -1 },
		"the root is never restarted":   func(p *faults.Plan, _ *faults.Node) { p.Tree.Backoff.Min = 1 },
		"limit of 200000 steps":         func(p *faults.Plan, _ *faults.Node) { p.Steps = make([]faults.Step, 200_001) },
		"limit of 100000 nodes":         func(p *faults.Plan, _ *faults.Node) { *p = largePlan(100_000, 0) },
		`node "w": type or restart`:     func(_ *faults.Plan, w *faults.Node) { w.Restart = 9 },
		"shutdown has the negative":     func(_ *faults.Plan, w *faults.Node) { w.Shutdown = -3 },
		"not UTF-8":                     func(_ *faults.Plan, w *faults.Node) { w.ID = "\xff" },
		"a worker has no children":      func(_ *faults.Plan, w *faults.Node) { w.Children = []*faults.Node{w} },
		"out of range in on_start":      func(_ *faults.Plan, w *faults.Node) { w.OnStart = []faults.Start{{Result: 9}} },
		"out of range in on_shutdown":   func(_ *faults.Plan, w *faults.Node) { w.OnShutdown = []faults.Stop{{Call: 9}} },
		"but is NaN":                    func(_ *faults.Plan, w *faults.Node) { w.Backoff = model.Backoff{Min: 1, Max: 1, Factor: math.NaN()} },
		"step 2: there is no action":    step(faults.Step{Do: 20}),
		"step 2: stop needs a reason":   step(faults.Step{Do: faults.DoStop, Path: "root"}),
		`is ambiguous; write "normal"`:  step(faults.Step{Do: faults.DoExit, Path: "root/w", Reason: "Normal"}),
		"step 2: id is empty":           step(faults.Step{Do: faults.DoDeleteChild, Path: "root"}),
		"the result of a reload":        step(faults.Step{Do: faults.DoReload, Path: "root", Result: faults.StartHang}),
		"reload must be a supervisor":   step(faults.Step{Do: faults.DoReload, Path: "root", Spec: faults.Worker("root")}),
		`the path "" can name no proce`: step(faults.Step{Do: faults.DoKill}),
	} {
		worker := faults.Worker("w")
		plan := faults.Plan{Tree: faults.Supervisor("root", worker)}
		spoil(&plan, worker)
		if err := scenarios.Validate(plan); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestFieldsWithoutMeaningAreNeitherCheckedNorSaved(t *testing.T) {
	tidy := faults.Plan{Tree: faults.Supervisor("root", faults.Worker("w")), Steps: []faults.Step{{Do: faults.DoKill, Path: "root/w"}}}
	untidy := tidy.Clone()
	untidy.Tree.Children[0].Flags = model.Flags{Intensity: -1}
	untidy.Steps[0].For, untidy.Steps[0].From, untidy.Steps[0].Reason = -1, "nobody", "Normal"
	if err := scenarios.Validate(untidy); err != nil {
		t.Error(err)
	}
	got, want := scenarios.Marshal(scenarios.Scenario{Plan: untidy}), scenarios.Marshal(scenarios.Scenario{Plan: tidy})
	if string(got) != string(want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
