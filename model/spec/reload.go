package spec

// reloadWith takes what init returned in a reload. It starts and stops nothing.
func (s *Supervisor) reloadWith(result Result, config *Config) {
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
		if config.Period > s.flags.Period {
			s.markLapsed()
		}
		s.changeKind(config.Strategy == Pool)
		s.adopt(config)
		s.answer(ReplyOK)
	}
}

func (s *Supervisor) changesPool(config *Config) bool {
	if s.isPool() && config.Strategy == Pool {
		return s.template.Restart == Temporary && config.Children[0].Restart != Temporary
	}
	return s.isPool() || config.Strategy == Pool
}

// changeKind follows OTP where a supervisor becomes a pool, or ceases to be one: it forgets its children,
// which run on unsupervised, and a pool's template stays as an ordinary spec.
func (s *Supervisor) changeKind(toPool bool) {
	if s.isPool() == toPool {
		return
	}
	for s.children.first != nil {
		s.cancelDelay(s.children.first)
		s.children.remove(s.children.first)
	}
	if s.quirks = (poolQuirks{reloaded: toPool}); !toPool {
		s.children.add(s.template.ID, s.template)
	}
}

// adopt takes the flags and specs that init returned. The new specs come first, then the old children that
// they do not name.
func (s *Supervisor) adopt(config *Config) {
	if s.flags = config.Flags; s.isPool() {
		s.template = config.Children[0]
		return
	}
	for _, spec := range config.Children {
		s.children.add(spec.ID, spec)
	}
	for range int(s.children.size) - len(config.Children) {
		s.children.add(s.children.first.id, s.children.first.spec)
	}
}

// crashesAfterReload takes the place of any message that needs the children of such a pool.
func (s *Supervisor) crashesAfterReload(in *Input) bool {
	if !s.quirks.reloaded {
		return false
	}
	needsChildren := in.Kind.isMessage() && (in.Kind != Called || in.Call.Target != 0 ||
		in.Call.Op == StartChild || in.Call.Op == WhichChildren || in.Call.Op == CountChildren || in.Call.Op == Stop)
	if !needsChildren || !s.deviates(ReloadedPoolCrashes) {
		return false
	}
	s.exitNow(Action{Do: Crash, Rule: RuleSupervisorCrash})
	return true
}
