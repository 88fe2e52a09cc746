package scheduling

import (
	"math/rand/v2"
	"testing"
)

func TestRandomGivesTheNumbersOfPCG(t *testing.T) {
	for seed := range uint64(10) {
		var ours Random
		ours.Seed(seed, -seed)
		for i, gos := 0, rand.NewPCG(seed, -seed); i < 1000; i++ {
			if got, want := ours.Uint64(), gos.Uint64(); got != want {
				t.Fatalf("number %d of seed %d is %d, not %d", i, seed, got, want)
			}
		}
	}
}
