package spec

// callInit calls the init function. cause is the rule by which its specs will be taken.
func (s *Supervisor) callInit(rule, cause Rule) {
	s.outstanding, s.cause = 1, cause
	s.owe(Action{Do: CallInit, Rule: rule})
}

func (s *Supervisor) initReturned(result Result, config *Config) {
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
		s.notStarted = (*Supervisor).notStartedAtBoot
		s.startChildren(s.children.first, AnyStartOrder, (*Supervisor).finishBoot)
	}
}

func (s *Supervisor) notStartedAtBoot(c *child, result Result) {
	switch {
	case result == StartIgnore:
		s.retire(c, RuleStartIgnore)
		s.decide(CarryOn, RuleStartIgnore)
	case c.spec.Backoff.RetryFirstStart:
		s.retryFirstStart(c)
	case s.deviates(NoRollback):
		s.retire(c, RuleStartRollback)
	default:
		s.startNoMore()
	}
}

func (s *Supervisor) finishBoot() {
	if s.result == StartOK {
		s.owe(Action{Do: Return, Result: StartOK, Rule: RuleStartSynchronous})
		return
	}
	s.reason = AnyReason
	s.shutDown(Action{Do: ShutDown, Rule: RuleStartRollback}, Action{Do: Return, Result: StartError, Rule: RuleStartRollback})
}

func (s *Supervisor) failStart(result Result, rule Rule) {
	s.exitNow(Action{Do: Return, Result: result, Rule: rule})
}
