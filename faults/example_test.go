package faults_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// A generator keeps to what an implementation offers.
func ExampleGenerator() {
	offered := model.Dialect{Features: model.HasIntensity | model.HasOneForAll | model.HasRaces}
	generator, source := faults.NewGenerator(offered), rand.New(rand.NewPCG(1, 2))
	playable := 0
	for range 1000 {
		if plan := generator.Plan(source); len(plan.Unsupported(offered)) == 0 {
			playable++
		}
	}
	fmt.Println(playable, "playable")
	// Output: 1000 playable
}
