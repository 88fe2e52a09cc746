package scenarios_test

import (
	"fmt"
	"log"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

func ExampleParse() {
	_, err := scenarios.Parse("retry.yaml", []byte(`tree:
  id: root
  children: [{id: cache}]
steps:
  - {do: exit, child: root/cahce, reason: boom}
`))
	fmt.Println(err)
	// Output: retry.yaml:5: the path "root/cahce" can name no process; did you mean "root/cache"?
}

func ExampleMarshal() {
	db := faults.Worker("db")
	db.OnStart = []faults.Start{{}, {After: 300 * time.Millisecond, Result: faults.StartError}}
	plan := faults.Plan{
		Tree:  faults.Supervisor("root", db),
		Steps: []faults.Step{{Do: faults.DoExit, Path: "root/db", Reason: "boom"}},
	}
	if err := scenarios.Validate(plan); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", scenarios.Marshal(scenarios.Scenario{Name: "failed-restart", Plan: plan}))
	// Output:
	// version: 1
	// name: failed-restart
	// tree:
	//   id: root
	//   children:
	//     - {id: db, on_start: [ok, {after: 300ms, result: error}]}
	// steps:
	//   - {do: exit, child: root/db, reason: boom}
}

func ExampleLoadTrace() {
	trace, err := scenarios.LoadTrace("testdata/by-hand.jsonl")
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range scenarios.Outline(trace) {
		fmt.Println(line)
	}
	fmt.Println(model.Check(trace).Outcome)
	// Output:
	// start root/db ok
	// start root ok
	// exit root/db boom
	// start root/db ok
	// exit root/db shutdown
	// exit root shutdown
	// conforms
}

func ExampleLint() {
	tree := faults.Supervisor("root", faults.Worker("db"), faults.Worker("web"))
	tree.Period = time.Minute
	report := scenarios.Lint(tree)
	for _, warning := range report.Warnings {
		fmt.Println(warning.Check, "at", warning.Path)
	}
	fmt.Println("a stop takes at most", report.LongestShutdown)
	// Output:
	// no-burst at root
	// a stop takes at most 10s
}
