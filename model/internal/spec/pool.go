package spec

func (s *Server) startInstance(id string) {
	if limit := s.Flags.MaxChildren; limit > 0 && int(s.poolSize()) >= limit {
		s.cause = RulePoolMaxChildren
		s.answer(ReplyMaxChildren)
		return
	}
	s.decide(Accept, RuleValidSpec)
	if s.Flags.MaxChildren > 0 {
		s.decide(Accept, RulePoolMaxChildren)
	}
	s.addChild(id, s.Template)
}

// terminateInstance takes a process, not an id.
func (s *Server) terminateInstance(call *Call) {
	switch c := s.instance(call); {
	case call.Target == 0:
		s.answer(ReplySimpleOneForOne)
	case c != nil:
		if c.State == Restarting {
			s.Bugs.Cancelled++
		}
		s.terminateChild(c)
	case s.isStranger(call.Target):
		s.answer(ReplyNotFound)
	default:
		s.Bugs.Ignored = false // where OTP has kept an ignored child, this call happens to take it out
		s.answer(ReplyOK)
	}
}

func (s *Server) getTemplate(call *Call) {
	if call.Target == 0 && call.ID != s.Template.ID || call.Target != 0 && s.instance(call) == nil && s.isStranger(call.Target) {
		s.answer(ReplyNotFound)
	} else {
		s.answerWith(Reply{Spec: *s.Template})
	}
}

// instance returns the child whose latest process a call names, or nil.
func (s *Server) instance(call *Call) *Record {
	if c := s.Find(call.ID); c != nil && c.Proc == call.Target {
		return c
	}
	return nil
}

// isStranger reports whether a process that the pool does not list is known not to be its own. A dead one may have been.
func (s *Server) isStranger(p Proc) bool {
	s.asked = append(s.asked[:0], p)
	return s.runtime.Alive(s.asked) > 0 || s.deviates(DynamicPools)
}

func (s *Server) poolSize() int32 { return s.size + s.ghosts() }
