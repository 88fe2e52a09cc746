package sup

// allowRestart counts a restart, and reports whether the intensity allows it.
func (s *supervisor) allowRestart() bool {
	now := s.children.now
	for len(s.restarts) > 0 && now-s.restarts[0] > s.period {
		s.restarts = s.restarts[1:]
	}
	s.restarts = append(s.restarts, now)
	return len(s.restarts) <= s.intensity
}

func (s *supervisor) giveUp(c *child) {
	err := &IntensityError{Supervisor: s.path(), Child: c.spec.ID, Err: c.reason, Intensity: s.intensity, Period: s.period}
	s.report(EventGaveUp, c, err)
	s.retire(c)
	s.end(err)
}
