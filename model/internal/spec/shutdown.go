package spec

import "time"

func (s *Server) parentExited(reason Reason) {
	exit := Action{Do: Exit, Reason: reason, Rule: RuleStopReason}
	exit.OrShutdown = reason != ReasonShutdown && reason != ReasonKilled && s.deviates(SignalCarriesReason)
	s.stopFor(exit)
}

// stopFor serves a request to stop.
func (s *Server) stopFor(exit Action) {
	s.reason = exit.Reason
	s.shutDown(Action{Do: ShutDown, Rule: RuleStopRequest}, exit)
}

// shutDown stops every child, and then takes the final action.
func (s *Server) shutDown(decision, final Action) {
	s.emit(decision)
	if s.crashesOnStop() {
		return
	}
	s.final, s.cause = final, RuleStopOrder
	if s.IsPool() {
		s.cause = RulePoolStopConcurrent
	}
	s.stopChildren(s.Last, nil, AnyStopOrder, (*Server).finishShutdown)
}

func (s *Server) finishShutdown() { s.exitNow(s.final) }

func (s *Server) exitNow(final Action) {
	s.Ended, s.outstanding = true, 0
	s.emit(final)
}

// afterEnd answers the calls that the supervisor has not lived to answer.
func (s *Server) afterEnd(in *Input) {
	switch {
	case in.Kind != Called:
	case in.Call.Op == Stop:
		s.reply = Reply{}
		s.emit(Action{Do: Answer, Reply: &s.reply, Rule: RuleStopWaits})
	default:
		s.reply = Reply{Status: ReplyNoProc}
		s.emit(Action{Do: Answer, Reply: &s.reply, Rule: RuleCallNoProc})
	}
}

// stop applies a child's shutdown policy.
func (s *Server) stop(c *Record) {
	s.outstanding++
	policy := s.SpecOf(c).Shutdown
	if policy == BrutalKill {
		s.emit(Action{Do: Kill, ID: c.ID, Proc: c.Proc, Rule: RuleShutdownBrutal, Cause: s.cause, AnyOrder: s.anyOrder})
		return
	}
	signal := Action{Do: Signal, ID: c.ID, Proc: c.Proc, Reason: ReasonShutdown, Rule: RuleStopSignal, Cause: s.cause, AnyOrder: s.anyOrder}
	if s.reason != ReasonShutdown && s.deviates(SignalCarriesReason) {
		signal.Reason, signal.OrShutdown = s.reason, true
	}
	wait := Action{Do: Wait, ID: c.ID, Proc: c.Proc, For: time.Duration(policy), Rule: RuleShutdownGrace}
	if policy == Infinity {
		wait.Rule = RuleShutdownInfinity
	}
	s.actions = append(s.actions, signal, wait)
}

func (s *Server) timedOut(c *Record) {
	s.emit(Action{Do: Kill, ID: c.ID, Proc: c.Proc, Rule: RuleShutdownTimeout})
}
