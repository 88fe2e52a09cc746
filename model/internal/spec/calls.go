package spec

func (s *Server) call(c *Call) {
	switch c.Op {
	case StartChild:
		s.cause = RuleCallStartChild
		s.callStartChild(c)
	case TerminateChild:
		s.cause = RuleCallTerminateChild
		s.callTerminateChild(c)
	case RestartChild:
		s.cause = RuleCallRestartChild
		s.callRestartChild(c)
	case DeleteChild:
		s.cause = RuleCallDeleteChild
		s.callDeleteChild(c)
	case GetChildSpec:
		s.cause = RuleCallGetChildSpec
		s.callGetChildSpec(c)
	case WhichChildren:
		s.cause = RuleCallWhichChildren
		s.whichChildren()
	case WhichChild:
		s.cause = RuleCallWhichChild
		s.whichChild(c)
	case CountChildren:
		s.cause = RuleCallCountChildren
		s.countChildren()
	case Reload:
		s.reloading = true
		s.callInit(RuleReload, RuleReload)
	case Stop:
		s.stopFor(Action{Do: Exit, Reason: c.Reason, Rule: RuleStopReason})
	}
}

func (s *Server) answer(status Status) { s.answerWith(Reply{Status: status}) }

func (s *Server) answerWith(reply Reply) {
	s.reply = reply
	s.emit(Action{Do: Answer, Reply: &s.reply, Rule: s.cause, Cause: RuleCallAnswered})
}

func (s *Server) callStartChild(call *Call) {
	if s.IsPool() {
		s.startInstance(call.ID)
		return
	}
	if !s.acceptsSpec(call.Spec, s.Flags.AutoShutdown) {
		s.cause = RuleInvalidSpec
		s.answer(ReplyInvalidSpec)
		return
	}
	s.decide(Accept, RuleValidSpec)
	switch c := s.Find(call.Spec.ID); {
	case c == nil:
		s.addChild(call.Spec.ID, call.Spec)
	case c.State == Running:
		s.answer(ReplyAlreadyStarted)
	default:
		s.answer(ReplyAlreadyPresent)
	}
}

func (s *Server) addChild(id string, spec *Spec) {
	s.notStarted = (*Server).notAdded
	s.startChild(s.add(id, spec), (*Server).answerStart)
}

func (s *Server) notAdded(c *Record, result Result) {
	if s.result = result; result == StartIgnore {
		s.retire(c, RuleStartIgnore)
	} else {
		s.leaveDown(c, s.cause)
		s.remove(c)
	}
}

func (s *Server) answerStart() {
	switch s.result {
	case StartOK:
		s.answer(ReplyOK)
	case StartIgnore:
		s.answer(ReplyIgnored)
	case StartError, StartNameTaken:
		s.answer(ReplyStartFailed)
	}
}

func (s *Server) callTerminateChild(call *Call) {
	if s.IsPool() {
		s.terminateInstance(call)
	} else if c := s.Find(call.ID); c != nil {
		s.terminateChild(c)
	} else {
		s.answer(ReplyNotFound)
	}
}

func (s *Server) terminateChild(c *Record) {
	if c.State == Restarting {
		s.emit(Action{Do: LeaveDown, ID: c.ID, Rule: RuleCallTerminateChild, Cause: RuleStaleRetry})
	}
	if s.SpecOf(c).Significant {
		s.decide(CarryOn, RuleAutoOnlySignificant)
	}
	s.stopChildren(c, c.Prev, AnyStopOrder, (*Server).answerOK)
}

func (s *Server) answerOK() { s.answer(ReplyOK) }

func (s *Server) callRestartChild(call *Call) {
	if c := s.childWithoutProcess(call); c != nil {
		s.notStarted = (*Server).notRestartedByCall
		s.startChild(c, (*Server).answerStart)
	}
}

func (s *Server) notRestartedByCall(c *Record, result Result) {
	s.result = result
	s.leaveDown(c, s.cause)
}

func (s *Server) callDeleteChild(call *Call) {
	if c := s.childWithoutProcess(call); c != nil {
		s.leaveDown(c, s.cause)
		s.remove(c)
		s.answer(ReplyOK)
	}
}

// childWithoutProcess returns the child that restart_child or delete_child names, or refuses the call.
func (s *Server) childWithoutProcess(call *Call) *Record {
	switch c := s.Find(call.ID); {
	case s.IsPool():
		s.answer(ReplySimpleOneForOne)
	case c == nil:
		s.answer(ReplyNotFound)
	case c.State == Running:
		s.answer(ReplyRunning)
	case c.State == Restarting:
		s.answer(ReplyRestarting)
	default:
		return c
	}
	return nil
}

func (s *Server) callGetChildSpec(call *Call) {
	if s.IsPool() {
		s.getTemplate(call)
	} else if c := s.Find(call.ID); c != nil {
		s.answerWith(Reply{Spec: *c.Spec})
	} else {
		s.answer(ReplyNotFound)
	}
}
