package sim

import "github.com/supsim/supsim/sim/internal/scheduling"

// Seeded is a [Source] whose choices follow from a seed. Seed it again before each run.
type Seeded struct {
	pct         scheduling.PCT
	strategy    strategy
	prioritized bool
}

type strategy uint8

const (
	uniform strategy = iota
	prioritized
	mixed
)

// NewRandom returns a source that makes every choice with equal chances.
func NewRandom(seed uint64) *Seeded { return newSeeded(uniform, seed) }

// NewPCT returns a source that schedules by priority, after probabilistic concurrency testing: each process
// gets a random priority, the highest runs, and now and then it drops to the lowest. This finds the races
// in which one process is held back for long, which equal chances make unlikely.
func NewPCT(seed uint64) *Seeded { return newSeeded(prioritized, seed) }

// NewMixed returns a source that is like NewRandom's for half of all seeds, and like NewPCT's for the rest.
func NewMixed(seed uint64) *Seeded { return newSeeded(mixed, seed) }

func newSeeded(how strategy, seed uint64) *Seeded {
	s := &Seeded{strategy: how}
	s.Seed(seed)
	return s
}

// Seed makes s as it would be if it were new, with that seed.
func (s *Seeded) Seed(seed uint64) {
	const stream = 0x73696d // keeps the choices apart from other uses of the same seed
	s.pct.Seed(seed, stream)
	s.prioritized = s.IntN(2) == 1 && s.strategy == mixed || s.strategy == prioritized
	s.pct.Begin(5)
}

// IntN returns a number from 0 to n-1.
func (s *Seeded) IntN(n int) int { return s.pct.IntN(n) }
