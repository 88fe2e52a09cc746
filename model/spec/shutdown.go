package spec

import "time"

func (s *Supervisor) parentExited(reason Reason) {
	exit := Action{Do: Exit, Reason: reason, Rule: RuleStopReason}
	exit.OrShutdown = reason != ReasonShutdown && reason != ReasonKilled && s.deviates(SignalCarriesReason)
	s.stopFor(exit)
}

// stopFor serves a request to stop.
func (s *Supervisor) stopFor(exit Action) {
	s.reason = exit.Reason
	s.shutDown(Action{Do: ShutDown, Rule: RuleStopRequest}, exit)
}

// shutDown stops every child, and then takes the last action.
func (s *Supervisor) shutDown(decision, last Action) {
	s.owe(decision)
	if s.crashesOnStop() {
		return
	}
	s.last, s.cause = last, RuleStopOrder
	if s.isPool() {
		s.cause = RulePoolStopConcurrent
	}
	s.stopChildren(s.children.last, nil, AnyStopOrder, (*Supervisor).finishShutdown)
}

func (s *Supervisor) finishShutdown() { s.exitNow(s.last) }

func (s *Supervisor) exitNow(last Action) {
	s.ended, s.outstanding = true, 0
	s.owe(last)
}

// afterEnd answers the calls that the supervisor has not lived to answer.
func (s *Supervisor) afterEnd(in *Input) {
	switch {
	case in.Kind != Called:
	case in.Call.Op == Stop:
		s.reply = Reply{}
		s.owe(Action{Do: Answer, Reply: &s.reply, Rule: RuleStopWaits})
	default:
		s.reply = Reply{Status: ReplyNoProc}
		s.owe(Action{Do: Answer, Reply: &s.reply, Rule: RuleCallNoProc})
	}
}

// stopChildren stops the children from last back to, but not including, spared: each when the one after it
// has ended. A pool stops them all at once, and under the deviation unordered they go in any order.
func (s *Supervisor) stopChildren(last, spared *child, unordered Deviation, then func(*Supervisor)) {
	running := 0
	s.next, s.end, s.then = spared, spared, then
	for c := last; c != spared; c = c.prev {
		switch {
		case c == s.delayed:
		case c.state != Running:
			s.retire(c, s.stoppedBy(c))
		default:
			if running++; running == 1 {
				s.next = c
			}
		}
	}
	s.anyOrder = running > 1 && !s.isPool() && s.deviates(unordered)
	s.stopNext()
}

func (s *Supervisor) stopNext() {
	for ; s.next != s.end && (s.Idle() || s.anyOrder || s.isPool()); s.next = s.next.prev {
		if s.next.state == Running {
			s.stop(s.next)
		}
	}
	if s.Idle() {
		s.then(s)
	}
}

// stop applies a child's shutdown policy.
func (s *Supervisor) stop(c *child) {
	s.outstanding++
	policy := s.specOf(c).Shutdown
	if policy == BrutalKill {
		s.owe(Action{Do: Kill, ID: c.id, Proc: c.proc, Rule: RuleShutdownBrutal, Cause: s.cause, AnyOrder: s.anyOrder})
		return
	}
	signal := Action{Do: Signal, ID: c.id, Proc: c.proc, Reason: ReasonShutdown, Rule: RuleStopSignal, Cause: s.cause, AnyOrder: s.anyOrder}
	if s.reason != ReasonShutdown && s.deviates(SignalCarriesReason) {
		signal.Reason, signal.OrShutdown = s.reason, true
	}
	wait := Action{Do: Wait, ID: c.id, Proc: c.proc, For: time.Duration(policy), Rule: RuleShutdownGrace}
	if policy == Infinity {
		wait.Rule = RuleShutdownInfinity
	}
	s.owed = append(s.owed, signal, wait)
}

func (s *Supervisor) timedOut(c *child) {
	s.owe(Action{Do: Kill, ID: c.id, Proc: c.proc, Rule: RuleShutdownTimeout})
}

func (s *Supervisor) childEnded(c *child) {
	s.retire(c, s.stoppedBy(c))
	s.outstanding--
	s.stopNext()
}

// stoppedBy is the rule by which a child that is stopped has no process.
func (s *Supervisor) stoppedBy(c *child) Rule {
	if s.specOf(c).Restart == Temporary {
		return RuleRestartTemporary
	}
	return s.cause
}
