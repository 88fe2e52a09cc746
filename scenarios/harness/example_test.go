package harness_test

import (
	"context"
	"fmt"
	"log"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

func Example() {
	broken, _ := simulated.New("broken:no-grace")
	h := harness.Harness{Impl: broken}
	result, err := h.Search(context.Background(), harness.Search{Seed: 1, Runs: 1000, FailFast: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, failure := range result.Failures {
		children, steps := failure.Size()
		fmt.Println(failure.Verdict.Rule, "with", children, "child and", steps, "steps")
	}
	// Output: shutdown-grace with 1 child and 0 steps
}
