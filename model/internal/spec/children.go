package spec

// Record is what a supervisor knows of one child. Only this file changes one.
type Record struct {
	ID         string
	Spec       *Spec // nil once the child is removed
	Proc       Proc  // the latest that started
	Number     int32 // stands for the id; the supervisor's first is 0
	State      State
	Ran        bool    // Proc started after the child's last delay
	Delays     *Delays // nil until its first delay; replaced, never changed
	Prev, Next *Record
}

// children is the list of records, in start order, with counts of them.
type children struct {
	First, Last *Record
	size        int32
	restarting  int32
	live        int32 // running or restarting
	significant int32 // live and significant
	rounds
}

// Find returns the child of this id, or nil.
func (s *Server) Find(id string) *Record {
	if c := s.records.Find(id); c != nil && (*c).Spec != nil {
		return *c
	}
	return nil
}

// FindRunning returns the child of this id if p is its process and its exit has not been served, or nil.
func (s *Server) FindRunning(id string, p Proc) *Record {
	if c := s.Find(id); c != nil && c.State == Running && c.Proc == p {
		return c
	}
	return nil
}

// add puts a child last, with this spec. One that is there already keeps its process.
func (s *Server) add(id string, spec *Spec) *Record {
	c := s.recordOf(id)
	added := Record{ID: id, Spec: spec, Number: c.Number}
	if c.Spec != nil {
		added.Proc, added.State, added.Ran, added.Delays = c.Proc, c.State, c.Ran, c.Delays
		s.remove(c)
	}
	added.Prev = s.Last
	s.uncount(c)
	*c = added
	s.count(c, +1)
	s.link(s.Last, c)
	s.Last = c
	return c
}

// remove leaves the child's own links as they are, so that a loop which has reached it can go on.
func (s *Server) remove(c *Record) {
	s.uncount(c)
	c.Spec = nil
	s.link(c.Prev, c.Next)
}

func (s *Server) setRunning(c *Record, p Proc) {
	s.uncount(c)
	c.Proc, c.State, c.Ran = p, Running, true
	s.count(c, +1)
}

func (s *Server) setState(c *Record, state State) {
	if c.State != state {
		s.uncount(c)
		c.State = state
		s.count(c, +1)
	}
}

func (s *Server) setDelays(c *Record, d Delays, ran bool) {
	s.uncount(c)
	c.Delays, c.Ran = &d, ran
	s.count(c, +1)
}

// recordOf returns the one record that an id ever has.
func (s *Server) recordOf(id string) *Record {
	if c := s.records.Find(id); c != nil {
		return *c
	}
	n := s.records.Len()
	if n == len(s.spare) {
		s.spare = append(s.spare, new(Record))
	}
	c := s.spare[n]
	*c = Record{ID: id, Number: int32(n)}
	s.records.Add(id, c)
	return c
}

func (s *Server) link(prev, next *Record) {
	if prev == nil {
		s.First = next
	} else {
		s.runtime.Changing(prev)
		prev.Next = next
	}
	if next == nil {
		s.Last = prev
	} else if next.Prev != prev {
		s.runtime.Changing(next)
		next.Prev = prev
	}
}

// uncount takes c out of the counts, as it is about to change.
func (s *Server) uncount(c *Record) {
	s.runtime.Changing(c)
	s.count(c, -1)
}

func (s *Server) count(c *Record, sign int32) {
	if c.Spec == nil {
		return
	}
	if s.size += sign; c.State == Undefined {
		return
	}
	s.live += sign
	if c.Spec.Significant {
		s.significant += sign
	}
	if c.State == Restarting {
		s.restarting += sign
	}
	s.countWaiting(c, sign)
}
