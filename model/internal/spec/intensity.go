package spec

import "time"

// PastRestart is a restart that has been counted.
type PastRestart struct {
	At    Instant
	retry bool
}

// Window says which of a supervisor's restarts still count: those from index Oldest up to Total.
// Those before Lapsed had expired when a reload made the period longer.
type Window struct{ Oldest, Total, Lapsed int32 }

// countRestart counts a restart, and reports whether it is within the intensity. If not, the supervisor gives up.
func (s *Server) countRestart(retry bool) bool {
	if !retry && s.reason.Clean() && s.deviates(OnlyCrashesCount) {
		return true
	}
	w, first := &s.Window, s.Window.Oldest
	for w.Oldest < w.Total && s.hasExpired(s.Restarts[w.Oldest]) {
		w.Oldest++
	}
	if first < w.Oldest && w.Oldest < w.Total && s.deviates(FixedWindow) {
		w.Oldest = w.Total
	}
	s.Restarts = append(s.Restarts[:w.Total], PastRestart{s.runtime.Now(), retry})
	w.Total++
	s.reconsiderLapsed()

	counted := s.Restarts[w.Oldest:]
	decision := Action{For: s.Flags.Period, Counted: Counted{Restarts: int32(len(counted)), Oldest: counted[0].At}}
	switch intensity := s.Flags.Intensity; {
	case int(w.Total) <= intensity:
		decision.Do, decision.Rule = CarryOn, RuleIntensityWithin
	case len(counted) <= intensity:
		decision.Do, decision.Rule = CarryOn, RuleIntensityWindow
	case firstTries(counted) <= intensity:
		decision.Do, decision.Rule = ShutDown, RuleIntensityRetries
	default:
		decision.Do, decision.Rule = ShutDown, RuleIntensityExceeded
	}
	if decision.Do == ShutDown {
		s.giveUp(decision)
		return false
	}
	s.emit(decision)
	return true
}

// markLapsed is called just before the period gets longer.
func (s *Server) markLapsed() {
	w := &s.Window
	for w.Lapsed = max(w.Lapsed, w.Oldest); w.Lapsed < w.Total && s.hasExpired(s.Restarts[w.Lapsed]); {
		w.Lapsed++
	}
}

// reconsiderLapsed asks the runtime whether a lapsed restart counts in the longer period. It asks only when the answer
// decides whether the supervisor gives up.
func (s *Server) reconsiderLapsed() {
	w := &s.Window
	deciding := int(w.Total) - 1 - s.Flags.Intensity
	switch {
	case deciding < 0 || deciding >= int(w.Lapsed) || s.hasExpired(s.Restarts[deciding]):
	case s.runtime.CountsLapsed(deciding >= int(w.Oldest)):
		w.Oldest = min(w.Oldest, int32(deciding))
	default:
		w.Oldest = max(w.Oldest, int32(deciding)+1)
	}
}

func (s *Server) hasExpired(r PastRestart) bool {
	return s.runtime.OlderThan(r.At, s.Flags.Period) ||
		s.runtime.OlderThan(r.At, s.Flags.Period-time.Nanosecond) && s.deviates(PeriodExcludesEnd)
}

func firstTries(restarts []PastRestart) (n int) {
	for _, r := range restarts {
		if !r.retry {
			n++
		}
	}
	return n
}

func (s *Server) giveUp(decision Action) {
	exit := Action{Do: Exit, Reason: ReasonShutdown, Rule: RuleEscalation}
	if s.reason != ReasonShutdown && s.deviates(ExitCarriesReason) {
		exit.Reason, exit.OrShutdown = s.reason, true
	}
	s.shutDown(decision, exit)
}
