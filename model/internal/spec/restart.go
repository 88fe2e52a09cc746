package spec

// This file follows a restart from the child's exit to the last start. Under one_for_all:
//
//	childExited    the restart type says whether the child is restarted
//	restart        the restart is counted toward the intensity
//	stopChildren   the other children are stopped, from the last to the first
//	startChildren  all children are started, from the first to the last
//	notRestarted   a start that fails ends the restart, and is retried
//
// A supervisor blocks at each stop and start. Here it emits the action and returns, and goes on when the outcome
// comes in, at childEnded or startReturned. Its own start and shutdown, and the calls, use the same two loops.

var (
	restartTypeRules = [...]Rule{Permanent: RuleRestartPermanent, Transient: RuleRestartTransient, Temporary: RuleRestartTemporary}
	strategyRules    = [...]Rule{OneForOne: RuleOneForOneAlone, OneForAll: RuleOneForAllOrder, RestForOne: RuleRestForOneOrder, Pool: RulePoolRestart}
)

// RestartsAfter reports whether a child is restarted after an exit with this reason.
func RestartsAfter(spec *Spec, reason Reason) bool {
	return spec.Restart == Permanent || spec.Restart == Transient && !reason.Clean()
}

// childExited handles the exit of c, which is nil for a process that the supervisor does not know.
func (s *Server) childExited(c *Record, reason Reason) {
	if c == nil {
		return
	}
	s.reason = reason
	spec := s.SpecOf(c)
	if RestartsAfter(spec, reason) {
		s.restart(c, restartTypeRules[spec.Restart])
		return
	}
	s.retire(c, restartTypeRules[spec.Restart])
	if spec.Restart == Transient && !s.IsPool() && s.deviates(DropsFinishedTransient) {
		s.remove(c)
	}
	s.shutDownIfSignificant(spec)
}

// retire leaves a child without a process. Its spec is kept, unless it is temporary or a pool's.
func (s *Server) retire(c *Record, rule Rule) {
	s.leaveDown(c, rule)
	if s.IsPool() || c.Spec.Restart == Temporary {
		s.remove(c)
	}
}

func (s *Server) leaveDown(c *Record, rule Rule) {
	s.emit(Action{Do: LeaveDown, ID: c.ID, Rule: rule})
	s.cancelDelay(c)
	s.setState(c, Undefined)
}

// restart counts a restart of c, and either applies the strategy or gives up.
func (s *Server) restart(c *Record, why Rule) {
	s.setState(c, Undefined)
	s.emit(Action{Do: StartAgain, ID: c.ID, Spec: s.SpecOf(c), Rule: why})
	if retry := why == RuleRestartRetry; !s.delaysRestart(c, retry) && s.countRestart(retry) {
		s.applyStrategy(c)
	}
}

func (s *Server) applyStrategy(c *Record) {
	s.cause, s.notStarted = strategyRules[s.Flags.Strategy], (*Server).notRestarted
	if s.RestartsAlone() {
		s.startChild(c, (*Server).finishRestart)
	} else {
		s.stopChildren(s.Last, s.groupOf(c).Prev, AnyGroupStopOrder, (*Server).startGroup)
	}
}

// groupOf returns the first of the children that one_for_all or rest_for_one restarts together with c.
func (s *Server) groupOf(c *Record) *Record {
	if s.Flags.Strategy == OneForAll {
		return s.First
	}
	return c
}

// stopChildren stops the children from last back to, but not including, spared: each when the one after it
// has ended. A pool stops them all at once, and under the deviation unordered they go in any order.
func (s *Server) stopChildren(last, spared *Record, unordered Deviation, then func(*Server)) {
	running := 0
	s.next, s.end, s.then = spared, spared, then
	for c := last; c != spared; c = c.Prev {
		switch {
		case c == s.delayed:
		case c.State != Running:
			s.retire(c, s.stoppedBy(c))
		default:
			if running++; running == 1 {
				s.next = c
			}
		}
	}
	s.anyOrder = running > 1 && !s.IsPool() && s.deviates(unordered)
	s.stopNext()
}

func (s *Server) stopNext() {
	for ; s.next != s.end && (s.Idle() || s.anyOrder || s.IsPool()); s.next = s.next.Prev {
		if s.next.State == Running {
			s.stop(s.next)
		}
	}
	if s.Idle() {
		s.then(s)
	}
}

func (s *Server) childEnded(c *Record) {
	s.retire(c, s.stoppedBy(c))
	s.outstanding--
	s.stopNext()
}

// stoppedBy is the rule by which a child that is stopped has no process.
func (s *Server) stoppedBy(c *Record) Rule {
	if s.SpecOf(c).Restart == Temporary {
		return RuleRestartTemporary
	}
	return s.cause
}

// startGroup starts the children that follow the last one that was spared.
func (s *Server) startGroup() {
	first := s.First
	if s.end != nil {
		first = s.end.Next
	}
	s.startChildren(first, AnyGroupStartOrder, (*Server).finishRestart)
}

// startChildren starts the children from first to the last, each when the start before it has returned.
// Under the deviation unordered they go in any order.
func (s *Server) startChildren(first *Record, unordered Deviation, then func(*Server)) {
	s.next, s.end, s.then = first, nil, then
	s.anyOrder = first != nil && first.Next != nil && s.deviates(unordered)
	s.startNext()
}

func (s *Server) startChild(c *Record, then func(*Server)) {
	s.next, s.end, s.then, s.anyOrder = c, c.Next, then, false
	s.startNext()
}

func (s *Server) startNext() {
	for ; s.next != s.end && (s.Idle() || s.anyOrder); s.next = s.next.Next {
		s.outstanding++
		s.emit(Action{Do: Start, ID: s.next.ID, Spec: s.SpecOf(s.next), Rule: s.cause, AnyOrder: s.anyOrder})
	}
	if s.Idle() {
		s.then(s)
	}
}

func (s *Server) startReturned(c *Record, result Result, p Proc) {
	if result == StartOK {
		s.rememberRun(c)
		s.setRunning(c, p)
	} else {
		s.notStarted(s, c, result)
	}
	s.startEnded()
}

func (s *Server) startEnded() {
	s.outstanding--
	s.startNext()
}

// startNoMore follows a start that has failed.
func (s *Server) startNoMore() { s.result, s.next = StartError, s.end }

// finishRestart has nothing left to do: if a start has failed, its retry has been sent.
func (s *Server) finishRestart() {}

func (s *Server) notRestarted(c *Record, result Result) {
	switch {
	case result != StartIgnore:
		s.startNoMore()
		s.retryLater(c)
	case s.IsPool():
		s.Bugs.Ignored = true
		s.retire(c, RulePoolForgetsIgnored)
	case s.Flags.Strategy == OneForOne:
		s.leaveDown(c, RuleStartIgnore)
	default:
		s.retire(c, RuleStartIgnore)
	}
}

func (s *Server) retryLater(c *Record) {
	switch {
	case s.omitsRetry(c):
	case s.deviates(FailedRestartGivesUp):
		s.then = (*Server).giveUpOnFailure
	default:
		s.sendRetry(c)
	}
}

func (s *Server) omitsRetry(c *Record) bool {
	switch {
	case s.deviates(NoRetry):
		s.retire(c, RuleRestartRetry)
	case s.deviates(NoRetryStillRestarting):
		s.setState(c, Restarting)
	default:
		return false
	}
	return true
}

func (s *Server) giveUpOnFailure() {
	s.reason = AnyReason
	s.giveUp(Action{Do: ShutDown, Rule: RuleRestartRetry})
}

func (s *Server) sendRetry(c *Record) {
	s.setState(c, Restarting)
	s.emit(Action{Do: SendRetry, ID: c.ID, Spec: s.SpecOf(c), Rule: RuleRestartRetry})
}

func (s *Server) retry(id string) {
	c := s.Find(id)
	if c == nil || c.State != Restarting || c.inDelay() {
		s.emit(Action{Do: LeaveDown, ID: id, Rule: RuleStaleRetry})
		return
	}
	s.reason = AnyReason
	s.restart(c, RuleRestartRetry)
}
