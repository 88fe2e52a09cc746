package scheduling

import "math/bits"

// Random is a seeded generator whose numbers, unlike those of rand.Rand, cannot change with Go's version.
// It is PCG-DXSM, and gives the numbers of rand.PCG, in whose state the race detector would see all goroutines meet.
type Random struct{ high, low uint64 }

// Seed sets the state.
func (r *Random) Seed(high, low uint64) { *r = Random{high, low} }

// Uint64 takes one step of a linear congruential generator of 128 bits, and scrambles its state.
func (r *Random) Uint64() uint64 {
	const (
		factorHigh, factorLow = 0x2360ed051fc65da4, 0x4385df649fccf645
		stepHigh, stepLow     = 0x5851f42d4c957f2d, 0x14057b7ef767814f
		scrambler             = 0xda942042e4dd58b5
	)
	overflow, product := bits.Mul64(r.low, factorLow)
	low, carry := bits.Add64(product, stepLow, 0)
	r.high, r.low = overflow+r.high*factorLow+r.low*factorHigh+stepHigh+carry, low
	x := (r.high ^ r.high>>32) * scrambler
	return (x ^ x>>48) * (low | 1)
}

// IntN returns a number from 0 to n-1, with a bias of n in 2^64.
func (r *Random) IntN(n int) int {
	i, _ := bits.Mul64(r.Uint64(), uint64(n))
	return int(i)
}

// PCT hands out the priorities of probabilistic concurrency testing, in which the ready task with the highest runs.
// The published algorithm spreads a few changes of priority over a run of known length. Here the length is unknown,
// so each choice demotes the leading task with a probability that is drawn once for the run.
type PCT struct {
	Random
	demoteMask      uint64
	lowest, highest int64
}

// Contenders is how many of the ready tasks are compared, which keeps the cost of a step constant.
const Contenders = 16

// Begin starts a run. It draws the probability of a demotion from so many: 1/4, 1/8, 1/16 and so on.
func (p *PCT) Begin(probabilities int) {
	p.demoteMask, p.lowest, p.highest = 4<<p.IntN(probabilities)-1, 0, 1<<62
}

// NewPriority returns the priority of a new task.
func (p *PCT) NewPriority() int64 { return int64(p.Uint64() >> 2) }

// Demotes reports whether the leading task is to get the Lowest priority at this choice.
func (p *PCT) Demotes() bool { return p.Uint64()&p.demoteMask == 0 }

// Lowest returns a priority below all so far.
func (p *PCT) Lowest() int64 {
	p.lowest--
	return p.lowest
}

// Highest returns a priority above all so far.
func (p *PCT) Highest() int64 {
	p.highest++
	return p.highest
}

// Leader returns the index of the highest priority among n ready tasks.
func Leader(n int, priority func(i int) int64) int {
	leader, highest := 0, priority(0)
	for i := 1; i < min(n, Contenders); i++ {
		if p := priority(i); p > highest {
			leader, highest = i, p
		}
	}
	return leader
}
