package spec

// poolQuirks is what has happened to a pool that the known bugs would mishandle.
type poolQuirks struct {
	ignored   bool  // a child answered ignore when it was restarted
	cancelled int32 // restarting children that terminate_child took away
	reloaded  bool  // a reload made it a pool
}

func (s *Supervisor) startInstance(id string) {
	if limit := s.flags.MaxChildren; limit > 0 && int(s.poolSize()) >= limit {
		s.cause = RulePoolMaxChildren
		s.answer(ReplyMaxChildren)
		return
	}
	s.decide(Accept, RuleValidSpec)
	if s.flags.MaxChildren > 0 {
		s.decide(Accept, RulePoolMaxChildren)
	}
	s.addChild(id, s.template)
}

// refusedByCaller reports whether a call is answered invalid_spec without being sent, which OTP never does.
func (s *Supervisor) refusedByCaller(c *Call) bool {
	return c.Op == StartChild && s.isPool() && s.template.Shutdown == 0 && s.deviates(PoolRefusesZeroShutdown)
}

// terminateInstance takes a process, not an id.
func (s *Supervisor) terminateInstance(call *Call) {
	switch c := s.instance(call); {
	case call.Target == 0:
		s.answer(ReplySimpleOneForOne)
	case c != nil:
		if c.state == Restarting {
			s.quirks.cancelled++
		}
		s.terminateChild(c)
	case s.isStranger(call.Target):
		s.answer(ReplyNotFound)
	default:
		s.quirks.ignored = false // where OTP has kept an ignored child, this call happens to take it out
		s.answer(ReplyOK)
	}
}

func (s *Supervisor) getTemplate(call *Call) {
	if call.Target == 0 && call.ID != s.template.ID || call.Target != 0 && s.instance(call) == nil && s.isStranger(call.Target) {
		s.answer(ReplyNotFound)
	} else {
		s.answerWith(Reply{Spec: *s.template})
	}
}

// instance returns the child whose latest process a call names, or nil.
func (s *Supervisor) instance(call *Call) *child {
	if c := s.children.find(call.ID); c != nil && c.proc == call.Target {
		return c
	}
	return nil
}

// isStranger is asked of a process that is not the pool's. A dead one may once have been.
func (s *Supervisor) isStranger(p Proc) bool {
	s.asked = append(s.asked[:0], p)
	return s.runtime.Alive(s.asked) > 0 || s.deviates(DynamicPools)
}

func (s *Supervisor) forgetIgnored(c *child) {
	s.quirks.ignored = true
	s.retire(c, RulePoolForgetsIgnored)
}

// keepsIgnored reports whether the pool has an entry with no process. OTP has one for all that were ignored.
func (s *Supervisor) keepsIgnored() bool { return s.quirks.ignored && s.deviates(PoolKeepsIgnored) }

func (s *Supervisor) poolSize() int32 {
	if s.keepsIgnored() {
		return s.children.size + 1
	}
	return s.children.size
}

func (s *Supervisor) crashesOnStop() bool {
	if !s.keepsIgnored() {
		return false
	}
	s.exitNow(Action{Do: Crash, Rule: RulePoolForgetsIgnored})
	return true
}
