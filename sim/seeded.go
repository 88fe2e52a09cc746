package sim

import (
	"math/bits"
	"math/rand/v2"
)

// Seeded is a [Source] whose choices follow from a seed. Seed it again before each run.
type Seeded struct {
	priorities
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
	s.random.Seed(seed, stream)
	s.prioritized = s.IntN(2) == 1 && s.strategy == mixed || s.strategy == prioritized
	s.dropMask, s.lowest = 4<<s.IntN(5)-1, 0
}

// IntN returns a number from 0 to n-1.
func (s *Seeded) IntN(n int) int {
	// The bias is n in 2^64, and unlike rand.Rand's, this mapping cannot change with Go's version.
	i, _ := bits.Mul64(s.random.Uint64(), uint64(n))
	return int(i)
}

// priorities is the state of PCT. The published algorithm spreads a few drops over a run of known length.
// Here the length is unknown, so each choice brings a drop with a chance that the seed sets, from 1/4 to 1/64.
type priorities struct {
	random   rand.PCG
	dropMask uint64
	lowest   int64
}

// contenders is how many of the ready tasks are compared, which keeps the cost of a step constant.
const contenders = 16

func (p *priorities) admit(t *task) { t.priority = int64(p.random.Uint64() >> 1) }

func (p *priorities) pick(ready *readyQueue) int {
	if p.random.Uint64()&p.dropMask == 0 {
		p.lowest--
		ready.at(highest(ready)).priority = p.lowest
	}
	return highest(ready)
}

func highest(ready *readyQueue) int {
	best, priority := 0, ready.at(0).priority
	for i := 1; i < min(ready.len(), contenders); i++ {
		if p := ready.at(i).priority; p > priority {
			best, priority = i, p
		}
	}
	return best
}
