// Package scheduling holds what the schedulers of packages sim and simgo share: the making and recording of choices,
// the priorities of PCT, and the timer heap.
package scheduling

// Chooser takes the choices of a run from a source, and records them. Choice 0 is the default.
type Chooser struct {
	// Source returns a number from 0 to n-1. If it is nil, every choice is the default.
	Source interface{ IntN(n int) int }
	// PCT, if set, is for the scheduler to pick tasks by, in place of Source.
	PCT *PCT
	// Each choice is appended to every one of Recordings, and passed to Observe if that is set.
	Recordings []*[]int
	Observe    func(int)
}

// Choose returns a number from 0 to n-1. It records nothing when there is only one option.
func (c *Chooser) Choose(n int) int {
	if n <= 1 {
		return 0
	}
	if c.Source == nil {
		return c.Record(0)
	}
	i := c.Source.IntN(n)
	if i < 0 || i >= n {
		panic("sim: the Source's IntN(n) returned a number outside 0 to n-1")
	}
	return c.Record(i)
}

// Record records a choice that the scheduler has made in another way, and returns it.
// A replay gets the same number from Choose.
func (c *Chooser) Record(i int) int {
	for _, recording := range c.Recordings {
		*recording = append(*recording, i)
	}
	if c.Observe != nil {
		c.Observe(i)
	}
	return i
}
