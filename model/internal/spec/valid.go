package spec

func (s *Server) acceptsConfig(c *Config) bool {
	pool := c.Strategy == Pool
	switch {
	case c.Strategy > Pool || c.AutoShutdown > AllSignificant || c.Intensity < 0 || c.Period <= 0:
		return false
	case c.MaxChildren < 0 || c.MaxChildren > 0 && !pool || pool && len(c.Children) != 1:
		return false
	}
	for _, spec := range c.Children {
		if !s.acceptsSpec(spec, c.AutoShutdown) {
			return false
		}
	}
	return s.distinctIDs(c.Children) && (!pool || c.AutoShutdown == Never || !s.deviates(PoolRefusesAutoShutdown))
}

func (s *Server) acceptsSpec(spec *Spec, auto AutoShutdown) bool {
	switch {
	case spec == nil || spec.Type > Supervisor || spec.Restart > Temporary || spec.Shutdown < Infinity:
		return false
	case !spec.Backoff.valid():
		return false
	case spec.Significant && (spec.Restart == Permanent || auto == Never):
		return false
	}
	return spec.Shutdown != 0 || !s.deviates(RefusesZeroShutdown)
}

func (s *Server) distinctIDs(specs []*Spec) bool {
	s.ids.Reset()
	for _, spec := range specs {
		if s.ids.Find(spec.ID) != nil {
			return false
		}
		s.ids.Add(spec.ID, struct{}{})
	}
	return true
}
