package spec

// startChildren starts the children from first to the last, each when the start before it has returned.
// Under the deviation unordered they are all owed at once.
func (s *Supervisor) startChildren(first *child, unordered Deviation, then func(*Supervisor)) {
	s.next, s.end, s.then = first, nil, then
	s.anyOrder = first != nil && first.next != nil && s.deviates(unordered)
	s.startNext()
}

func (s *Supervisor) startChild(c *child, then func(*Supervisor)) {
	s.next, s.end, s.then, s.anyOrder = c, c.next, then, false
	s.startNext()
}

func (s *Supervisor) startNext() {
	for ; s.next != s.end && (s.Idle() || s.anyOrder); s.next = s.next.next {
		s.outstanding++
		s.owe(Action{Do: Start, ID: s.next.id, Spec: s.specOf(s.next), Rule: s.cause, AnyOrder: s.anyOrder})
	}
	if s.Idle() {
		s.then(s)
	}
}

func (s *Supervisor) startReturned(c *child, result Result, p Proc) {
	if result == StartOK {
		s.rememberRun(c)
		s.children.setRunning(c, p)
	} else {
		s.notStarted(s, c, result)
	}
	s.startEnded()
}

func (s *Supervisor) startEnded() {
	s.outstanding--
	s.startNext()
}

// startNoMore follows a start that has failed.
func (s *Supervisor) startNoMore() { s.result, s.next = StartError, s.end }
