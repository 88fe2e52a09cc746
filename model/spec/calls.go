package spec

func (s *Supervisor) call(c *Call) {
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

func (s *Supervisor) answer(status Status) { s.answerWith(Reply{Status: status}) }

func (s *Supervisor) answerWith(reply Reply) {
	s.reply = reply
	s.owe(Action{Do: Answer, Reply: &s.reply, Rule: s.cause, Cause: RuleCallAnswered})
}

func (s *Supervisor) callStartChild(call *Call) {
	if s.isPool() {
		s.startInstance(call.ID)
		return
	}
	if !s.acceptsSpec(call.Spec, s.flags.AutoShutdown) {
		s.cause = RuleInvalidSpec
		s.answer(ReplyInvalidSpec)
		return
	}
	s.decide(Accept, RuleValidSpec)
	switch c := s.children.find(call.Spec.ID); {
	case c == nil:
		s.addChild(call.Spec.ID, call.Spec)
	case c.state == Running:
		s.answer(ReplyAlreadyStarted)
	default:
		s.answer(ReplyAlreadyPresent)
	}
}

func (s *Supervisor) addChild(id string, spec *ChildSpec) {
	s.notStarted = (*Supervisor).notAdded
	s.startChild(s.children.add(id, spec), (*Supervisor).answerStart)
}

func (s *Supervisor) notAdded(c *child, result Result) {
	if s.result = result; result == StartIgnore {
		s.retire(c, RuleStartIgnore)
	} else {
		s.leaveDown(c, s.cause)
		s.children.remove(c)
	}
}

func (s *Supervisor) answerStart() {
	switch s.result {
	case StartOK:
		s.answer(ReplyOK)
	case StartIgnore:
		s.answer(ReplyIgnored)
	case StartError, StartNameTaken:
		s.answer(ReplyStartFailed)
	}
}

func (s *Supervisor) callTerminateChild(call *Call) {
	if s.isPool() {
		s.terminateInstance(call)
	} else if c := s.children.find(call.ID); c != nil {
		s.terminateChild(c)
	} else {
		s.answer(ReplyNotFound)
	}
}

func (s *Supervisor) terminateChild(c *child) {
	if c.state == Restarting {
		s.owe(Action{Do: LeaveDown, ID: c.id, Rule: RuleCallTerminateChild, Cause: RuleStaleRetry})
	}
	if s.specOf(c).Significant {
		s.decide(CarryOn, RuleAutoOnlySignificant)
	}
	s.stopChildren(c, c.prev, AnyStopOrder, (*Supervisor).answerOK)
}

func (s *Supervisor) answerOK() { s.answer(ReplyOK) }

func (s *Supervisor) callRestartChild(call *Call) {
	if c := s.childWithoutProcess(call); c != nil {
		s.notStarted = (*Supervisor).notRestartedByCall
		s.startChild(c, (*Supervisor).answerStart)
	}
}

func (s *Supervisor) notRestartedByCall(c *child, result Result) {
	s.result = result
	s.leaveDown(c, s.cause)
}

func (s *Supervisor) callDeleteChild(call *Call) {
	if c := s.childWithoutProcess(call); c != nil {
		s.leaveDown(c, s.cause)
		s.children.remove(c)
		s.answer(ReplyOK)
	}
}

// childWithoutProcess returns the child that restart_child or delete_child names, or refuses the call.
func (s *Supervisor) childWithoutProcess(call *Call) *child {
	switch c := s.children.find(call.ID); {
	case s.isPool():
		s.answer(ReplySimpleOneForOne)
	case c == nil:
		s.answer(ReplyNotFound)
	case c.state == Running:
		s.answer(ReplyRunning)
	case c.state == Restarting:
		s.answer(ReplyRestarting)
	default:
		return c
	}
	return nil
}

func (s *Supervisor) callGetChildSpec(call *Call) {
	if s.isPool() {
		s.getTemplate(call)
	} else if c := s.children.find(call.ID); c != nil {
		s.answerWith(Reply{Spec: *c.spec})
	} else {
		s.answer(ReplyNotFound)
	}
}
