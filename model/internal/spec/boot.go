package spec

// callInit calls the init function. cause is the rule by which its specs will be taken.
func (s *Server) callInit(rule, cause Rule) {
	s.outstanding, s.cause = 1, cause
	s.emit(Action{Do: CallInit, Rule: rule})
}

func (s *Server) initReturned(result Result, config *Config) {
	s.outstanding = 0
	switch {
	case s.reloading:
		s.reloadWith(result, config)
	case result != StartOK:
		s.failStart(result, RuleInitResult)
	case !s.acceptsConfig(config):
		s.failStart(StartError, RuleInvalidSpec)
	default:
		s.decide(Adopt, s.cause)
		s.adopt(config)
		s.notStarted = (*Server).notStartedAtBoot
		s.startChildren(s.First, AnyStartOrder, (*Server).finishBoot)
	}
}

func (s *Server) notStartedAtBoot(c *Record, result Result) {
	switch {
	case result == StartIgnore:
		s.retire(c, RuleStartIgnore)
		s.decide(CarryOn, RuleStartIgnore)
	case s.retriesFirstStart(c):
	case s.deviates(NoRollback):
		s.retire(c, RuleStartRollback)
	default:
		s.startNoMore()
	}
}

func (s *Server) finishBoot() {
	if s.result == StartOK {
		s.emit(Action{Do: Return, Result: StartOK, Rule: RuleStartSynchronous})
		return
	}
	s.reason = AnyReason
	s.shutDown(Action{Do: ShutDown, Rule: RuleStartRollback}, Action{Do: Return, Result: StartError, Rule: RuleStartRollback})
}

func (s *Server) failStart(result Result, rule Rule) {
	s.exitNow(Action{Do: Return, Result: result, Rule: rule})
}
