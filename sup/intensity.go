package sup

// allowRestart counts a restart, and reports whether the intensity allows it.
func (s *supervisor) allowRestart() bool {
	now := s.children.now
	for s.restarts.Len() > 0 && now-s.restarts.Front() > s.period {
		s.restarts.Pop()
	}
	s.restarts.Push(now)
	return s.restarts.Len() <= s.intensity
}

func (s *supervisor) giveUp(c *child) {
	err := &IntensityError{Supervisor: s.path(), Child: c.spec.ID, Err: c.reason, Intensity: s.intensity, Period: s.period}
	s.report(EventGaveUp, c, err)
	s.retire(c)
	s.end(err)
}
