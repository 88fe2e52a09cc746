package sim

// Source makes every choice of a run: which process takes the next step, and which of several
// simultaneous messages, or a timeout, is received. A *rand.Rand of math/rand/v2 is one.
//
// Choice 0 is the default: the running process goes on, or else the first in the queue, and a message comes
// before a timeout. A source is not asked when there is nothing to choose.
type Source interface {
	// IntN returns a number from 0 to n-1.
	IntN(n int) int
}

// chooser asks a run's source. Some of this package's sources need to see more than a count.
type chooser struct {
	source    Source
	pct       *priorities
	explorer  *reduction
	recorders []*Recorder
}

func (c *chooser) useSource(source Source) {
	c.recorders = c.recorders[:0]
	for recorder, ok := source.(*Recorder); ok; recorder, ok = source.(*Recorder) {
		c.recorders, source = append(c.recorders, recorder), recorder.source
	}
	c.source, c.pct, c.explorer = source, nil, nil
	switch source := source.(type) {
	case *Seeded:
		if source.prioritized {
			c.pct = &source.priorities
		}
	case *Explorer:
		if !source.BruteForce {
			c.explorer = &source.reduction
		}
	}
}

func (c *chooser) choose(n int) int {
	if n <= 1 {
		return 0
	}
	if c.source == nil {
		return c.record(0)
	}
	i := c.source.IntN(n)
	if i < 0 || i >= n {
		panic("sim: the Source's IntN(n) returned a number outside 0 to n-1")
	}
	return c.record(i)
}

func (c *chooser) record(i int) int {
	for _, recorder := range c.recorders {
		recorder.choices = append(recorder.choices, i)
	}
	return i
}

// pick chooses among the ready tasks.
func (s *scheduler) pick() int {
	n := s.ready.len()
	switch {
	case s.explorer != nil:
		return s.steered(s.explorer.pick(s), n)
	case s.pct != nil:
		return s.record(s.pct.pick(&s.ready))
	}
	return s.choose(n)
}

// pickLane chooses among what the running task can receive.
func (c *chooser) pickLane(n int) int {
	if c.explorer != nil {
		return c.steered(c.explorer.lane, n)
	}
	return c.choose(n)
}

// steered records a choice among n that an explorer has made.
func (c *chooser) steered(i, n int) int {
	if n > 1 {
		c.explorer.schedule = append(c.explorer.schedule, c.record(i))
	}
	return i
}
