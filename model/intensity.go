package model

import "time"

// restart is when a restart was counted. On a real clock that is known only within bounds.
type restart struct {
	earliest, latest time.Duration
	retry            bool
}

func (r restart) hash() uint64 { return mix(3+uint64(r.earliest)<<2, uint64(r.latest)) }

// span divides the restarts so far: those before surelyOut have left the window, and those before maybeOut may have.
type span struct{ surelyOut, maybeOut, restarts int32 }

// admitRestart counts a restart, and reports whether it is within the intensity.
func (m *machine) admitRestart(retry bool) bool {
	seen := min(m.nextOutput(), m.self.exited, m.nextQuiet(m.self, m.at))
	now := restart{m.times[m.at], min(m.times[m.at]+m.slack, m.times[seen]), retry}
	s, period := &m.span, m.config.Period
	for s.maybeOut < s.restarts && now.latest-m.window[s.maybeOut].earliest > period {
		s.maybeOut++
	}
	for s.surelyOut < s.maybeOut {
		oldest := m.window[s.surelyOut]
		if over := now.earliest - oldest.latest - period; over <= 0 || over < m.dialect.Grain {
			break
		}
		m.hash -= oldest.hash()
		s.surelyOut++
	}
	m.covered.reachIf(s.maybeOut < s.restarts && now.earliest-m.window[s.maybeOut].earliest == period, restartAtPeriodEnd)
	m.window = append(m.window[:s.restarts], now)
	m.hash += now.hash()
	s.restarts++

	intensity := m.config.Intensity
	within := int(s.restarts-s.surelyOut) <= intensity
	if !within && int(s.restarts-s.maybeOut) <= intensity {
		m.unsure, within = true, !m.secondReading
	}
	m.covered.exerciseIf(within, m.withinRule())
	return within
}

// withinRule is the rule that says not to give up at this restart.
func (m *machine) withinRule() rule {
	if int(m.span.restarts) > m.config.Intensity {
		return intensityWindow
	}
	return intensityWithin
}

// exceededRule is the rule that says to give up at this restart.
func (m *machine) exceededRule() rule {
	firstTries, counted := 0, m.window[m.span.surelyOut:m.span.restarts]
	for _, r := range counted {
		if !r.retry {
			firstTries++
		}
	}
	// If the oldest is far back, too short a window would explain as much.
	if firstTries <= m.config.Intensity && m.times[m.at]-counted[0].earliest <= m.config.Period/2 {
		return intensityRetries
	}
	return intensityExceeded
}
