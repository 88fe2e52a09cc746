package spec

// shutDownIfSignificant follows the end, for good and by itself, of a child with the given spec.
func (s *Server) shutDownIfSignificant(spec *Spec) {
	left := s.significantLeft()
	switch auto := s.Flags.AutoShutdown; {
	case auto == Never:
	case !spec.Significant:
		s.decide(CarryOn, RuleAutoOnlySignificant)
	case auto == AnySignificant:
		s.shutDownBy(RuleAutoAny)
	case left == 0:
		s.shutDownBy(RuleAutoAll)
	case left <= s.restarting:
		s.emit(Action{Do: CarryOn, Rule: RuleAutoAll, Cause: RuleRestartRetry})
	default:
		s.decide(CarryOn, RuleAutoAll)
	}
}

// significantLeft counts the significant children that are running or restarting.
func (s *Server) significantLeft() int32 {
	if s.IsPool() {
		return s.poolSize()
	}
	return s.significant
}

func (s *Server) shutDownBy(rule Rule) {
	s.shutDown(Action{Do: ShutDown, Rule: rule}, Action{Do: Exit, Reason: ReasonShutdown, Rule: rule})
}

// endIfEmpty follows each message. OTP's supervisor lives on without children.
func (s *Server) endIfEmpty() {
	if s.hadLive && s.live == 0 && s.deviates(EndsWhenEmpty) {
		s.shutDown(Action{Do: ShutDown, Rule: RuleNoCause}, Action{Do: Exit, Reason: ReasonNormal, OrShutdown: true, Rule: RuleNoCause})
	}
}
