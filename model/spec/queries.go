package spec

// whichChildren shows a child as running until its exit has been served.
func (s *Supervisor) whichChildren() {
	list := s.listed[:0]
	for c := s.children.first; c != nil; c = c.next {
		list = append(list, Child{c.id, c.state})
	}
	if s.keepsIgnored() {
		list = append(list, Child{State: Undefined})
	}
	s.listed = list
	s.answerWith(Reply{Children: list})
}

// whichChild returns one entry of that list. A pool takes a process, and knows a restarting child by none.
func (s *Supervisor) whichChild(call *Call) {
	c := s.children.find(call.ID)
	if s.isPool() {
		c = s.children.running(call.ID, call.Target)
	}
	switch {
	case s.isPool() && call.Target == 0:
		s.answer(ReplySimpleOneForOne)
	case c == nil:
		s.answer(ReplyNotFound)
	default:
		s.listed = append(s.listed[:0], Child{c.id, c.state})
		s.answerWith(Reply{Children: s.listed})
	}
}

// countChildren counts as active only the processes that live.
func (s *Supervisor) countChildren() {
	if s.isPool() {
		s.countInstances()
		return
	}
	counts := Counts{Specs: int(s.children.size)}
	for c := s.children.first; c != nil; c = c.next {
		if c.spec.Type == TypeSupervisor {
			counts.Supervisors++
		} else {
			counts.Workers++
		}
	}
	counts.Active = s.countLive()
	s.answerWith(Reply{Counts: counts})
}

func (s *Supervisor) countLive() int {
	s.asked = s.asked[:0]
	for c := s.children.first; c != nil; c = c.next {
		if c.state == Running {
			s.asked = append(s.asked, c.proc)
		}
	}
	return s.runtime.Alive(s.asked)
}

// countInstances does not look whether the processes live.
func (s *Supervisor) countInstances() {
	size := int(s.poolSize())
	counts := Counts{Specs: 1, Active: size - int(s.children.restarting), Workers: size}
	if s.template.Type == TypeSupervisor {
		counts.Supervisors, counts.Workers = size, 0
	}
	if size != 1 && s.deviates(DynamicPools) {
		counts.Specs = size
	}
	if size > 0 && s.deviates(PoolCountsLive) {
		counts.Active = s.countLive()
	}
	if s.quirks.cancelled > 0 {
		s.decide(CarryOn, RulePoolCancelsRetry)
		if s.deviates(PoolMiscountsCancelledRetry) {
			counts.Active -= int(s.quirks.cancelled)
		}
	}
	s.answerWith(Reply{Counts: counts})
}
