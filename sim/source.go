package sim

import "github.com/supsim/supsim/sim/internal/scheduling"

// Source makes every choice of a run: which process takes the next step, and which of several
// simultaneous messages, or a timeout, is received. A *rand.Rand of math/rand/v2 is one.
//
// Choice 0 is the default: the running process goes on, or else the first in the queue, and a message comes
// before a timeout. A source is not asked when there is nothing to choose.
type Source interface {
	// IntN returns a number from 0 to n-1.
	IntN(n int) int
}

// chooser asks a run's source. PCT and an explorer need to see the ready tasks, and not only their number.
type chooser struct {
	scheduling.Chooser
	explorer *reduction
}

func (c *chooser) useSource(source Source) {
	c.Recordings = c.Recordings[:0]
	for recorder, ok := source.(*Recorder); ok; recorder, ok = source.(*Recorder) {
		c.Recordings, source = append(c.Recordings, &recorder.choices), recorder.source
	}
	c.Source, c.PCT, c.explorer = source, nil, nil
	switch source := source.(type) {
	case *Seeded:
		if source.prioritized {
			c.PCT = &source.pct
		}
	case *Explorer:
		if !source.BruteForce {
			c.explorer = &source.reduction
		}
	}
}

// pick chooses among the ready tasks.
func (s *scheduler) pick() int {
	n := s.ready.len()
	switch {
	case s.explorer != nil:
		return s.steered(s.explorer.pick(s), n)
	case s.PCT != nil:
		if s.PCT.Demotes() {
			s.ready.at(s.leader()).priority = s.PCT.Lowest()
		}
		return s.Record(s.leader())
	}
	return s.Choose(n)
}

func (s *scheduler) leader() int {
	return scheduling.Leader(s.ready.len(), func(i int) int64 { return s.ready.at(i).priority })
}

// pickLane chooses among what the running task can receive.
func (c *chooser) pickLane(n int) int {
	if c.explorer != nil {
		return c.steered(c.explorer.lane, n)
	}
	return c.Choose(n)
}

// steered records a choice among n that an explorer has made.
func (c *chooser) steered(i, n int) int {
	if n > 1 {
		c.explorer.schedule = append(c.explorer.schedule, c.Record(i))
	}
	return i
}
