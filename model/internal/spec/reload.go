package spec

// reloadWith takes what init returned in a reload. It starts and stops nothing.
func (s *Server) reloadWith(result Result, config *Config) {
	switch {
	case result == StartIgnore:
		s.answer(ReplyOK)
	case result != StartOK:
		s.answer(ReplyStartFailed)
	case !s.acceptsConfig(config), s.changesPool(config) && s.deviates(ReloadKeepsPool):
		s.answer(ReplyInvalidSpec)
	default:
		s.decide(Accept, RuleValidSpec)
		s.decide(Adopt, RuleReload)
		if config.Period > s.Flags.Period {
			s.markLapsed()
		}
		s.changeKind(config.Strategy == Pool)
		s.adopt(config)
		s.answer(ReplyOK)
	}
}

func (s *Server) changesPool(config *Config) bool {
	if s.IsPool() && config.Strategy == Pool {
		return s.Template.Restart == Temporary && config.Children[0].Restart != Temporary
	}
	return s.IsPool() || config.Strategy == Pool
}

// changeKind follows OTP where a supervisor becomes a pool, or ceases to be one: it forgets its children,
// which run on unsupervised, and a pool's template stays as an ordinary spec.
func (s *Server) changeKind(toPool bool) {
	if s.IsPool() == toPool {
		return
	}
	for s.First != nil {
		s.cancelDelay(s.First)
		s.remove(s.First)
	}
	if s.Bugs = (BugTriggers{Reloaded: toPool}); !toPool {
		s.add(s.Template.ID, s.Template)
	}
}

// adopt takes the flags and specs that init returned. The new specs come first, then the old children that
// they do not name.
func (s *Server) adopt(config *Config) {
	if s.Flags = config.Flags; s.IsPool() {
		s.Template = config.Children[0]
		return
	}
	for _, spec := range config.Children {
		s.add(spec.ID, spec)
	}
	for range int(s.size) - len(config.Children) {
		s.add(s.First.ID, s.First.Spec)
	}
}
