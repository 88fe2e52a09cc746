package simgo

import (
	"os"
	"strconv"

	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sim/internal/scheduling"
)

// chooser makes and records the choices of a run. Choice 0 is the default: the running goroutine goes on, or else
// the first in the queue; a select takes its first case that is ready; a map is in the order of its keys.
type chooser struct {
	scheduling.Chooser
	random scheduling.PCT
	replay sim.Replay
	made   []int
	// A random schedule may switch goroutines only at a draw that has none of these bits set. A replay has none.
	switchMask uint64
	// An orderly schedule switches goroutines as the default does, which leaves a directed run's holds as its only races.
	orderly bool
}

func (c *chooser) begin(choices sim.Handover) {
	c.random.Seed(choices.Seed, 0)
	c.switchMask = 1<<c.random.IntN(4) - 1
	c.random.Begin(6)
	c.orderly = false
	c.Source, c.PCT, c.Recordings, c.Observe = &c.random, nil, c.Recordings[:0], nil
	if choices.Prioritized {
		c.PCT = &c.random
	} else if !choices.Random {
		c.replay.Reset(choices.Schedule)
		c.Source, c.switchMask = &c.replay, 0
	}
}

// record follows begin in a run. Outside of one, choices are not kept.
func (c *chooser) record(observe func(int)) {
	c.made, c.Recordings, c.Observe = c.made[:0], append(c.Recordings, &c.made), observe
}

// Until the first run, the choices are the defaults. SIMGO_SEED varies them, for the tests of a rewritten package.
func init() {
	seed, err := strconv.ParseUint(os.Getenv("SIMGO_SEED"), 10, 64)
	s.chooser.begin(sim.Handover{Random: err == nil, Prioritized: err == nil && seed%2 == 0, Seed: seed})
}

// choose returns a number from 0 to n-1.
func (c *chooser) choose(n int) int {
	if s.ending {
		return 0
	}
	i := c.Choose(n)
	if i != 0 {
		deviate("does not get the default where Go chooses at random", s.running)
	}
	return i
}

func (c *chooser) isOrderly() bool { return c.orderly || busy() && s.Choices.Random }

// pick chooses among the ready tasks.
func (c *chooser) pick(ready []*task) int {
	switch {
	case len(ready) == 1 || s.ending:
		return 0
	case c.isOrderly():
		return c.Record(0)
	case c.PCT != nil:
		return c.Record(leader(ready))
	}
	i := c.Choose(len(ready))
	if i != 0 {
		deviate("runs ahead of its turn", ready[i])
	}
	return i
}

// preempt chooses the ready task that takes over from the running one, or -1.
func (c *chooser) preempt(running *task, ready []*task) int {
	switch {
	case c.isOrderly():
	case c.PCT != nil:
		if c.PCT.Demotes() {
			c.demote(running)
		}
		c.promoteConflicting(running, ready)
		if i := leader(ready); ready[i].priority > running.priority {
			return c.Record(i+1) - 1
		}
	case c.random.Uint64()&c.switchMask == 0:
		return c.Choose(len(ready)+1) - 1
	}
	return c.Record(0) - 1
}

// promoteConflicting adds to PCT. A race is two operations on one object, so a task that is about to use the object
// that the running one has just used gets the highest priority half of the time.
func (c *chooser) promoteConflicting(running *task, ready []*task) {
	if running.used == nil {
		return
	}
	for _, t := range ready[:min(len(ready), scheduling.Contenders)] {
		if t.uses == running.used && c.PCT.IntN(2) == 0 {
			t.priority = c.PCT.Highest()
		}
	}
	running.used = nil
}

func (c *chooser) demote(t *task) { t.priority = c.random.Lowest() }

func leader(ready []*task) int {
	return scheduling.Leader(len(ready), func(i int) int64 { return ready[i].priority })
}

// shuffle makes one choice, which seeds a random order.
func shuffle[T any](items []T) {
	const orders = 1 << 10
	if len(items) < 2 {
		return
	}
	if order := s.chooser.choose(orders); order != 0 {
		var random scheduling.Random
		random.Seed(uint64(order), 1)
		for i := len(items) - 1; i > 0; i-- {
			j := random.IntN(i + 1)
			items[i], items[j] = items[j], items[i]
		}
	}
}
