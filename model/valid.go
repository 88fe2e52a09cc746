package model

func validConfig(c *Config) bool {
	pool := c.Strategy == Pool
	switch {
	case c.Strategy > Pool || c.AutoShutdown > AllSignificant || c.Intensity < 0 || c.Period <= 0:
		return false
	case c.MaxChildren < 0 || c.MaxChildren > 0 && !pool || pool && len(c.Children) != 1:
		return false
	}
	for _, spec := range c.Children {
		if !validSpec(spec, c.AutoShutdown) {
			return false
		}
	}
	return distinctIDs(c.Children)
}

func validSpec(s *Spec, auto AutoShutdown) bool {
	if s == nil || s.Type > Supervisor || s.Restart > Temporary || s.Shutdown < Infinity {
		return false
	}
	return !s.Significant || s.Restart != Permanent && auto != Never
}

func distinctIDs(specs []*Spec) bool {
	if len(specs) > manyIDs {
		ids := make(map[string]struct{}, len(specs))
		for _, spec := range specs {
			ids[spec.ID] = struct{}{}
		}
		return len(ids) == len(specs)
	}
	for i, spec := range specs {
		for _, earlier := range specs[:i] {
			if earlier.ID == spec.ID {
				return false
			}
		}
	}
	return true
}
