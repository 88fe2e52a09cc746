package simgo

import (
	"math/bits"
	"math/rand/v2"
	"os"
	"strconv"

	"github.com/supsim/supsim/sim"
)

// chooser makes and notes the choices of a run. Choice 0 is the default: the running goroutine goes on, or else
// the first in the queue; a select takes its first case that is ready; a map is in the order of its keys.
type chooser struct {
	sim.Handover
	random rand.PCG
	made   []int

	// These come from the seed. A draw with none of the bits set is a switch, or under PCT a drop to the lowest priority.
	switchMask, dropMask uint64
	lowest, highest      int64
}

// contenders is how many of the ready tasks PCT compares, which keeps the cost of a step constant.
const contenders = 16

func (c *chooser) begin(choices sim.Handover) {
	c.Handover, c.made, c.lowest, c.highest = choices, c.made[:0], 0, 1<<62
	c.random.Seed(choices.Seed, 0)
	c.switchMask, c.dropMask = 1<<c.draw(4)-1, 4<<c.draw(6)-1
}

// SIMGO_SEED varies the choices outside of runs, for the tests of a rewritten package.
func init() {
	if seed, err := strconv.ParseUint(os.Getenv("SIMGO_SEED"), 10, 64); err == nil {
		s.chooser.begin(sim.Handover{Random: true, Prioritized: seed%2 == 0, Seed: seed})
	}
}

func (c *chooser) draw(n int) int {
	i, _ := bits.Mul64(c.random.Uint64(), uint64(n))
	return int(i)
}

// choose returns a number from 0 to n-1.
func (c *chooser) choose(n int) int {
	switch {
	case n <= 1 || s.ending:
		return 0
	case c.Random:
		return c.note(c.draw(n))
	case len(c.made) < len(c.Schedule) && uint(c.Schedule[len(c.made)]) < uint(n):
		return c.note(c.Schedule[len(c.made)])
	}
	return c.note(0)
}

func (c *chooser) note(choice int) int {
	if s.active {
		c.made = append(c.made, choice)
		if s.Chosen != nil {
			s.Chosen(choice)
		}
	}
	return choice
}

// pick chooses among the ready tasks.
func (c *chooser) pick(ready []*task) int {
	if c.Prioritized && len(ready) > 1 {
		return c.note(highest(ready))
	}
	return c.choose(len(ready))
}

// preempt chooses the ready task that takes over from the running one, or -1.
func (c *chooser) preempt(running *task, ready []*task) int {
	switch {
	case c.Prioritized:
		c.reprioritize(running, ready)
		if i := highest(ready); ready[i].priority > running.priority {
			return c.note(i+1) - 1
		}
	case !c.Random || c.random.Uint64()&c.switchMask == 0:
		return c.choose(len(ready)+1) - 1
	}
	return c.note(0) - 1
}

// reprioritize is PCT's chance drop, and one thing more. A race is two operations on one object, so a task that
// was held back ahead of one is often let go just after the other.
func (c *chooser) reprioritize(running *task, ready []*task) {
	if c.random.Uint64()&c.dropMask == 0 {
		c.demote(running)
	}
	if running.used == nil {
		return
	}
	for _, t := range ready[:min(len(ready), contenders)] {
		if t.uses == running.used && c.draw(2) == 0 {
			c.highest++
			t.priority = c.highest
		}
	}
	running.used = nil
}

func (c *chooser) newPriority() int64 { return int64(c.random.Uint64() >> 2) }

func (c *chooser) demote(t *task) {
	c.lowest--
	t.priority = c.lowest
}

func highest(ready []*task) (best int) {
	for i, t := range ready[:min(len(ready), contenders)] {
		if t.priority > ready[best].priority {
			best = i
		}
	}
	return best
}

// shuffle spends one choice on an order.
func shuffle[T any](items []T) {
	const orders = 1 << 10
	if len(items) < 2 {
		return
	}
	if order := s.chooser.choose(orders); order != 0 {
		var c chooser
		c.random.Seed(uint64(order), 1)
		for i := len(items) - 1; i > 0; i-- {
			j := c.draw(i + 1)
			items[i], items[j] = items[j], items[i]
		}
	}
}
