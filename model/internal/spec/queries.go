package spec

// whichChildren shows a child as running until its exit has been served.
func (s *Server) whichChildren() {
	list := s.listed[:0]
	for c := s.First; c != nil; c = c.Next {
		list = append(list, Child{c.ID, c.State})
	}
	for range s.ghosts() {
		list = append(list, Child{State: Undefined})
	}
	s.listed = list
	s.answerWith(Reply{Children: list})
}

// whichChild returns one entry of that list. A pool takes a process, and knows a restarting child by none.
func (s *Server) whichChild(call *Call) {
	c := s.Find(call.ID)
	if s.IsPool() {
		c = s.FindRunning(call.ID, call.Target)
	}
	switch {
	case s.IsPool() && call.Target == 0:
		s.answer(ReplySimpleOneForOne)
	case c == nil:
		s.answer(ReplyNotFound)
	default:
		s.listed = append(s.listed[:0], Child{c.ID, c.State})
		s.answerWith(Reply{Children: s.listed})
	}
}

// countChildren counts as active only the processes that live.
func (s *Server) countChildren() {
	if s.IsPool() {
		s.countInstances()
		return
	}
	counts := Counts{Specs: int(s.size)}
	for c := s.First; c != nil; c = c.Next {
		if c.Spec.Type == Supervisor {
			counts.Supervisors++
		} else {
			counts.Workers++
		}
	}
	counts.Active = s.countLive()
	s.answerWith(Reply{Counts: counts})
}

func (s *Server) countLive() int {
	s.asked = s.asked[:0]
	for c := s.First; c != nil; c = c.Next {
		if c.State == Running {
			s.asked = append(s.asked, c.Proc)
		}
	}
	return s.runtime.Alive(s.asked)
}

// countInstances does not look whether the processes live.
func (s *Server) countInstances() {
	size := int(s.poolSize())
	counts := Counts{Specs: 1, Active: size - int(s.restarting), Workers: size}
	if s.Template.Type == Supervisor {
		counts.Supervisors, counts.Workers = size, 0
	}
	if size != 1 && s.deviates(DynamicPools) {
		counts.Specs = size
	}
	if size > 0 && s.deviates(PoolCountsLive) {
		counts.Active = s.countLive()
	}
	counts.Active -= s.undercount()
	s.answerWith(Reply{Counts: counts})
}
