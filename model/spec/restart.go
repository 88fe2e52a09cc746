package spec

var (
	restartTypeRules = [...]Rule{Permanent: RuleRestartPermanent, Transient: RuleRestartTransient, Temporary: RuleRestartTemporary}
	strategyRules    = [...]Rule{OneForOne: RuleOneForOneAlone, OneForAll: RuleOneForAllOrder, RestForOne: RuleRestForOneOrder, Pool: RulePoolRestart}
)

func restartsAfter(spec *ChildSpec, reason Reason) bool {
	return spec.Restart == Permanent || spec.Restart == Transient && !reason.Clean()
}

// childExited handles the exit of c, which is nil for a process that the supervisor does not know.
func (s *Supervisor) childExited(c *child, reason Reason) {
	if c == nil {
		return
	}
	s.reason = reason
	spec := s.specOf(c)
	if restartsAfter(spec, reason) {
		s.restart(c, restartTypeRules[spec.Restart])
		return
	}
	s.retire(c, restartTypeRules[spec.Restart])
	s.shutDownIfSignificant(spec)
}

// retire leaves a child without a process. Its spec is kept, unless it is temporary or a pool's.
func (s *Supervisor) retire(c *child, rule Rule) {
	s.leaveDown(c, rule)
	if s.isPool() || c.spec.Restart == Temporary {
		s.children.remove(c)
	}
}

func (s *Supervisor) leaveDown(c *child, rule Rule) {
	s.owe(Action{Do: LeaveDown, ID: c.id, Rule: rule})
	s.cancelDelay(c)
	s.children.setState(c, Undefined)
}

func (s *Supervisor) retry(id string) {
	c := s.children.find(id)
	if c == nil || c.state != Restarting || c.waits() {
		s.owe(Action{Do: LeaveDown, ID: id, Rule: RuleStaleRetry})
		return
	}
	s.reason = AnyReason
	s.restart(c, RuleRestartRetry)
}

// restart counts a restart of c, and either applies the strategy or gives up.
func (s *Supervisor) restart(c *child, why Rule) {
	s.children.setState(c, Undefined)
	s.owe(Action{Do: Restart, ID: c.id, Spec: s.specOf(c), Rule: why})
	switch retry := why == RuleRestartRetry; {
	case s.delays(c):
		if s.countDelayedRestart(retry) {
			s.backOff(c)
		}
	case s.countRestart(retry):
		s.applyStrategy(c)
	}
}

func (s *Supervisor) applyStrategy(c *child) {
	s.cause, s.notStarted = strategyRules[s.flags.Strategy], (*Supervisor).notRestarted
	if s.restartsAlone() {
		s.startChild(c, (*Supervisor).finishRestart)
	} else {
		s.stopGroup(c, (*Supervisor).startGroup)
	}
}

// stopGroup stops the children that are restarted together with c.
func (s *Supervisor) stopGroup(c *child, then func(*Supervisor)) {
	switch s.flags.Strategy {
	case OneForOne, Pool:
		then(s)
	case OneForAll:
		s.stopChildren(s.children.last, nil, AnyGroupStopOrder, then)
	case RestForOne:
		s.stopChildren(s.children.last, c.prev, AnyGroupStopOrder, then)
	}
}

// startGroup starts the children that follow the last one that was left alone.
func (s *Supervisor) startGroup() {
	s.startChildren(s.children.after(s.end), AnyGroupStartOrder, (*Supervisor).finishRestart)
}

func (s *Supervisor) notRestarted(c *child, result Result) {
	switch {
	case result != StartIgnore:
		s.startNoMore()
		s.retryLater(c)
	case s.isPool():
		s.forgetIgnored(c)
	case s.flags.Strategy == OneForOne:
		s.leaveDown(c, RuleStartIgnore)
	default:
		s.retire(c, RuleStartIgnore)
	}
}

func (s *Supervisor) retryLater(c *child) {
	switch {
	case s.omitsRetry(c):
	case s.deviates(FailedRestartGivesUp):
		s.then = (*Supervisor).giveUpOnFailure
	default:
		s.sendRetry(c)
	}
}

func (s *Supervisor) omitsRetry(c *child) bool {
	switch {
	case s.deviates(NoRetry):
		s.retire(c, RuleRestartRetry)
	case s.deviates(NoRetryStillRestarting):
		s.children.setState(c, Restarting)
	default:
		return false
	}
	return true
}

func (s *Supervisor) sendRetry(c *child) {
	s.children.setState(c, Restarting)
	s.owe(Action{Do: SendRetry, ID: c.id, Spec: s.specOf(c), Rule: RuleRestartRetry})
}

func (s *Supervisor) giveUpOnFailure() {
	s.reason = AnyReason
	s.giveUp(Action{Do: ShutDown, Rule: RuleRestartRetry})
}

// finishRestart has nothing left to do: a retry, if one is due, has been sent.
func (s *Supervisor) finishRestart() {}
