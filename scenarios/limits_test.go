package scenarios_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
)

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestInputPastTheLimitsIsRefusedInLittleMemory(t *testing.T) {
	bomb := "x-0: &a0 [{id: a}, {id: a}]\n"
	for i := range 60 {
		bomb += fmt.Sprintf("x-%d: &a%[1]d [{id: s, type: supervisor, children: *a%d}, {id: t, type: supervisor, children: *a%[2]d}]\n", i+1, i)
	}
	for _, m := range []mistake{
		{bomb + "tree: {id: r, children: *a60}", 16, "aliases expand to more than the limit"},
		{"tree: {id: r}\nsteps:\n" + strings.Repeat("- do: stop\n", 200_001), 200_003, "limit of 200000 steps"},
		{`{"steps":[` + strings.Repeat(`{"do":"stop"},`, 200_001) + "]}", 1, "limit of 200000 steps"},
		{oneChild + strings.Repeat("  - id: a\n", 100_010), 100_004, "limit of 100000 nodes"},
		{"expect: [" + strings.Repeat("a,", 2_000_001) + "]", 1, "limit of 2000000 values"},
		{"expect: {" + strings.Repeat("a,", 1_000_001) + "}", 1, "limit of 2000000 values"},
		{"x-a: &a " + strings.Repeat("0 ", 100_000) + "\nfailure: {schedule: [" + strings.Repeat("*a, ", 100) + "]}", 2, "aliases expand"},
		{"[" + strings.Repeat("0,", 2_000_001) + "]", 1, "limit of 2000000 values"},
		{strings.Repeat("[", 100_000), 1, "limit of 500"},
		{"tree: " + strings.Repeat("[", 100_000), 1, "limit of 500"},
		{"tree: " + strings.Repeat("{id: s, type: supervisor, children: [", 101) + strings.Repeat("]}", 101), 1, "limit of 100 levels"},
		{plainTree + "- {do: kill, child: " + strings.Repeat("root/", 100_000) + "}", 3, "limit of 100 levels"},
	} {
		var err error
		data := []byte(m.text)
		used := allocated(func() { _, err = scenarios.Parse("in.yaml", data) })
		m.check(t, "in.yaml", err)
		if limit := uint64(len(data) + 16<<20); used > limit {
			t.Errorf("%.40q: allocated %d bytes, want at most %d", m.text, used, limit)
		}
	}
}

func TestCountsPastTheLimitsAreRefused(t *testing.T) {
	chain := strings.Repeat("{id: "+strings.Repeat("x", 1000)+", type: supervisor, children: [", 99)
	for _, m := range []mistake{
		{strings.Repeat(`{"tree": {"id": "r"}}`+"\n", 100_001), 100_001, "limit of 100000 scenarios"},
		{"tree: {id: r}\nproperties:\n" + strings.Repeat("- stops_within: 1s\n", 10_001), 10_003, "limit of 10000 properties"},
		{"tree: " + chain + strings.Repeat("{id: w},", 1000) + strings.Repeat("]}", 99), 1, "limit of 64 MiB"},
	} {
		_, err := scenarios.Parse("in.yaml", []byte(m.text))
		m.check(t, "in.yaml", err)
	}
}

// largePlan has workers that are crashed in turn.
func largePlan(children, steps int) faults.Plan {
	plan := faults.Plan{Tree: faults.Supervisor("root")}
	for i := range children {
		plan.Tree.Children = append(plan.Tree.Children, faults.Worker(fmt.Sprint("w", i)))
	}
	for i := range steps {
		plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoExit, Path: fmt.Sprint("root/w", i%children), Reason: "boom", Race: true})
	}
	return plan
}

func TestLongScenarioAtTheLimitsLoads(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") != "1" {
		t.Skip("set SUPSIM_LONG=1")
	}
	text := string(scenarios.Marshal(scenarios.Scenario{Plan: largePlan(99_999, 150_000)}))
	if s := parseOne(t, text); len(s.Tree.Children) != 99_999 || len(s.Steps) != 150_000 {
		t.Errorf("got %d children and %d steps", len(s.Tree.Children), len(s.Steps))
	}
	text = string(scenarios.Marshal(scenarios.Scenario{Plan: largePlan(10_000, 200_000)}))
	if s := parseOne(t, text); len(s.Steps) != 200_000 {
		t.Errorf("got %d steps", len(s.Steps))
	}
}

func TestLargeScenarioLoads(t *testing.T) {
	text := string(scenarios.Marshal(scenarios.Scenario{Plan: largePlan(10_000, 10_000)}))
	if s := parseOne(t, text); len(s.Tree.Children) != 10_000 || len(s.Steps) != 10_000 {
		t.Errorf("got %d children and %d steps", len(s.Tree.Children), len(s.Steps))
	}
}

// BenchmarkTree shows whether the time for a node stays the same as trees grow, wide or deep.
func BenchmarkTree(b *testing.B) {
	for _, depth := range []int{1, 30, 99} {
		for _, size := range []int{30, 300, 3000} {
			plan := largePlan(size, size)
			workers, parent := plan.Tree.Children, plan.Tree
			for level := range min(depth, size) - 1 {
				nested := faults.Supervisor("s")
				nested.Shutdown = 0
				parent.Children, parent = append(workers[level:level+1:level+1], nested), nested
				nested.Children, plan.Steps = workers[level+1:], nil
			}
			data := scenarios.Marshal(scenarios.Scenario{Plan: plan})
			for job, do := range map[string]func() error{
				"parse":    func() error { _, err := scenarios.Parse("in.yaml", data); return err },
				"validate": func() error { return scenarios.Validate(plan) },
				"lint":     func() error { scenarios.Lint(plan.Tree); return nil },
				"write":    func() error { scenarios.Marshal(scenarios.Scenario{Plan: plan}); return nil },
			} {
				b.Run(fmt.Sprintf("%s/depth=%d/workers=%d", job, depth, size), func(b *testing.B) {
					for b.Loop() {
						if err := do(); err != nil {
							b.Fatal(err)
						}
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N*size), "ns/worker")
				})
			}
		}
	}
}

func BenchmarkValidate(b *testing.B) {
	all := recordings(b)
	for i := 0; b.Loop(); i++ {
		if err := scenarios.Validate(all[i%len(all)].Plan); err != nil {
			b.Fatal(err)
		}
	}
}
