package simgo

import (
	mathrand "math/rand"
	"math/rand/v2"
	"time"

	"github.com/supsim/supsim/sim/internal/scheduling"
)

// chance generates the random numbers of a run. One choice seeds them all: were each a choice, a shrunk schedule would
// make them all zero, and ids that are meant to be unique would collide.
type chance struct {
	seeded bool
	random scheduling.Random

	hasOrigin bool
	origin    time.Time // of the clock

	hasPools, poolsForget bool
}

// poolsKeep is drawn once for a run. Reuse shows some bugs, and hides data races between the goroutines that it orders.
func (c *chance) poolsKeep() bool {
	if s.running.exclusive > 0 { // it must make no choice
		return !Racing
	}
	if !c.hasPools && s.active {
		c.hasPools, c.poolsForget = true, s.chooser.choose(2) == 1
	}
	return !c.poolsForget
}

type source struct{}

func (source) Uint64() uint64 {
	c := &s.chance
	if !c.seeded {
		var stream uint64 // a run does not repeat what initialization drew
		if s.active {
			stream = 1
		}
		c.seeded = true
		c.random.Seed(uint64(s.chooser.choose(1<<30)), stream)
	}
	return c.random.Uint64()
}

func (r source) Int63() int64 { return int64(r.Uint64() >> 1) }
func (source) Seed(int64)     {}

var (
	// Rand has the functions of math/rand as its methods.
	Rand = mathrand.New(source{})
	// Rand2 has those of math/rand/v2.
	Rand2 = rand.New(source{})
)

// RandSeed is the Seed of math/rand. It does nothing, as in Go since 1.24.
func RandSeed(int64) {}

// RandRead is the Read of math/rand and of crypto/rand.
func RandRead(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(source{}.Uint64())
	}
	return len(p), nil
}

// RandN is the N of math/rand/v2.
func RandN[T ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](n T) T {
	if n <= 0 {
		panic("invalid argument to N")
	}
	return T(Rand2.Uint64N(uint64(n)))
}
