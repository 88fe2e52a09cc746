package simulated_test

import (
	"context"
	"fmt"
	"log"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

func Example() {
	tree := faults.Supervisor("root", faults.Worker("db"), faults.Worker("web"))
	tree.Strategy = model.RestForOne
	plan := faults.Plan{Tree: tree, Steps: []faults.Step{{Do: faults.DoExit, Path: "root/web", Reason: "boom"}}}

	for _, name := range []string{"sup", "broken:rest-for-all"} {
		implementation, _ := simulated.New(name)
		player := implementation.NewPlayer()
		trace, err := player.Play(context.Background(), plan, sim.NewMixed(1))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(name, model.Check(trace).Outcome)
		player.Close()
	}
	// Output:
	// sup conforms
	// broken:rest-for-all violates
}
