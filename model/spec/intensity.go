package spec

import "time"

type restart struct {
	at    Instant
	retry bool
}

// window is the part of a supervisor's restarts that still counts: those from oldest up to total.
// Those before lapsed had run out when a reload made the period longer.
type window struct{ oldest, total, lapsed int32 }

// countRestart counts a restart, and reports whether it is within the intensity. If not, the supervisor gives up.
func (s *Supervisor) countRestart(retry bool) bool {
	if !retry && s.reason.Clean() && s.deviates(OnlyCrashesCount) {
		return true
	}
	w := &s.window
	for w.oldest < w.total && s.hasExpired(s.restarts[w.oldest]) {
		w.oldest++
	}
	s.restarts = append(s.restarts[:w.total], restart{s.runtime.Now(), retry})
	w.total++
	s.reconsiderLapsed()

	counted := s.restarts[w.oldest:]
	decision := Action{For: s.flags.Period, Window: Window{Restarts: int32(len(counted)), Oldest: counted[0].at}}
	switch intensity := s.flags.Intensity; {
	case int(w.total) <= intensity:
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
	s.owe(decision)
	return true
}

// markLapsed comes just before the period gets longer.
func (s *Supervisor) markLapsed() {
	w := &s.window
	for w.lapsed = max(w.lapsed, w.oldest); w.lapsed < w.total && s.hasExpired(s.restarts[w.lapsed]); {
		w.lapsed++
	}
}

// reconsiderLapsed settles whether a lapsed restart counts in the longer period, once that decides about giving up.
func (s *Supervisor) reconsiderLapsed() {
	w := &s.window
	deciding := int(w.total) - 1 - s.flags.Intensity
	switch {
	case deciding < 0 || deciding >= int(w.lapsed) || s.hasExpired(s.restarts[deciding]):
	case s.runtime.Recalls(deciding >= int(w.oldest)):
		w.oldest = min(w.oldest, int32(deciding))
	default:
		w.oldest = max(w.oldest, int32(deciding)+1)
	}
}

func (s *Supervisor) hasExpired(r restart) bool {
	return s.runtime.OlderThan(r.at, s.flags.Period) ||
		s.runtime.OlderThan(r.at, s.flags.Period-time.Nanosecond) && s.deviates(PeriodExcludesEnd)
}

func firstTries(restarts []restart) (n int) {
	for _, r := range restarts {
		if !r.retry {
			n++
		}
	}
	return n
}

func (s *Supervisor) giveUp(decision Action) {
	exit := Action{Do: Exit, Reason: ReasonShutdown, Rule: RuleEscalation}
	if s.reason != ReasonShutdown && s.deviates(ExitCarriesReason) {
		exit.Reason, exit.OrShutdown = s.reason, true
	}
	s.shutDown(decision, exit)
}
