package spec

// The known bugs of real supervisors. The rest of the spec sets the [BugTriggers], and calls four hooks:
// crashesOn, crashesOnStop, ghosts and undercount. None has an effect unless the supervisor has the bug.

// BugTriggers is what has happened to a pool that a known bug would mishandle.
type BugTriggers struct {
	Ignored   bool  // a child answered ignore when it was restarted
	Reloaded  bool  // a reload made the supervisor a pool
	Cancelled int32 // how many restarting children terminate_child has taken away
}

// crashesOn reports whether a supervisor that a reload has made a pool crashes, in place of serving a message.
func (s *Server) crashesOn(in *Input) bool {
	if !s.Bugs.Reloaded {
		return false
	}
	needsChildren := in.Kind.isMessage() && (in.Kind != Called || in.Call.Target != 0 ||
		in.Call.Op == StartChild || in.Call.Op == WhichChildren || in.Call.Op == CountChildren || in.Call.Op == Stop)
	if !needsChildren || !s.deviates(ReloadedPoolCrashes) {
		return false
	}
	s.exitNow(Action{Do: Crash, Rule: RuleSupervisorCrash})
	return true
}

// ghosts is how many entries without a process a pool has kept. OTP keeps one for all children that were ignored.
func (s *Server) ghosts() int32 {
	if s.Bugs.Ignored && s.deviates(PoolKeepsIgnored) {
		return 1
	}
	return 0
}

// crashesOnStop reports whether a pool crashes over such an entry, in place of stopping its children.
func (s *Server) crashesOnStop() bool {
	if s.ghosts() == 0 {
		return false
	}
	s.exitNow(Action{Do: Crash, Rule: RulePoolForgetsIgnored})
	return true
}

// undercount is by how much a pool's active count is too low.
func (s *Server) undercount() int {
	if s.Bugs.Cancelled == 0 {
		return 0
	}
	if s.decide(CarryOn, RulePoolCancelsRetry); !s.deviates(PoolMiscountsCancelledRetry) {
		return 0
	}
	return int(s.Bugs.Cancelled)
}

// RefusedByCaller reports whether a call is answered invalid_spec without being sent. The runtime asks this.
func (s *Server) RefusedByCaller(c *Call) bool {
	return c.Op == StartChild && s.IsPool() && s.Template.Shutdown == 0 && s.deviates(PoolRefusesZeroShutdown)
}
