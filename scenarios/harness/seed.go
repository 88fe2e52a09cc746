package harness

import "github.com/supsim/supsim/scenarios/harness/internal/digest"

const golden = 0x9e3779b97f4a7c15

// runSeed is the seed of a search's nth run. It has 53 bits, so that every reader of JSON keeps it whole.
func runSeed(search uint64, n int) uint64 {
	return digest.Mix(digest.Mix(search+golden)+uint64(n)*golden) >> 11
}

// scheduleSeed is the seed of the nth schedule that one scenario is played under. The first is seed itself,
// so that a failing run's seed plays that run first.
func scheduleSeed(seed uint64, n int) uint64 {
	if n == 0 {
		return seed
	}
	return runSeed(seed, n)
}
