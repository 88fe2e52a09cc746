package match

// A machine is the spec's Runtime. Where the history leaves an answer open, both are tried.

import (
	"time"

	"github.com/supsim/supsim/model/internal/spec"
)

// either is a nondeterministic choice. It is false at first, and true when the message is served again after a failure.
func (m *machine) either() bool {
	if m.branch == len(m.branches) {
		m.branches = append(m.branches, false)
	}
	m.branch++
	return m.branches[m.branch-1]
}

// nextBranch sets up the next answers to either for a choice, and reports whether there are any.
func (m *machine) nextBranch(c *choice) bool {
	for len(m.branches) > c.branches && m.branches[len(m.branches)-1] {
		m.branches = m.branches[:len(m.branches)-1]
	}
	if len(m.branches) == c.branches {
		return false
	}
	m.branches[len(m.branches)-1] = true
	return true
}

// Deviates gives one answer for the whole life of a supervisor.
func (m *machine) Deviates(d spec.Deviation) bool {
	if m.Allowed.Has(d) && !m.asked.Has(d) {
		m.consulted |= d.Set()
		if m.asked |= d.Set(); m.Required.Has(d) || m.either() {
			m.taken |= d.Set()
		}
	}
	return m.taken.Has(d)
}

// possible is the deviations that this execution has not ruled out.
func (m *machine) possible() spec.Deviations { return m.Allowed&^m.asked | m.taken }

// Now returns a pair of positions, as on a real clock an action is only known to lie between two events.
func (m *machine) Now() spec.Instant {
	seen := min(m.nextOutput(), m.self.Exited, m.NextQuiet(m.self, m.at))
	if m.Slack == 0 {
		seen = m.at
	}
	return spec.Instant(m.at)<<32 | spec.Instant(seen)
}

// posOf is the last event known to precede an instant.
func posOf(t spec.Instant) Pos { return Pos(t >> 32) }

func (m *machine) bounds(t spec.Instant) (earliest, latest time.Duration) {
	earliest = m.Times[posOf(t)]
	return earliest, min(earliest+m.Slack, m.Times[Pos(uint32(t))])
}

// OlderThan tries false first, where the slack or the grain allows both answers.
func (m *machine) OlderThan(t spec.Instant, d time.Duration) bool {
	if m.phase == relaxed {
		return true // the times are not known yet, so no restart counts
	}
	thenEarliest, thenLatest := m.bounds(t)
	nowEarliest, nowLatest := m.bounds(m.Now())
	if over := nowEarliest - thenLatest - d; over > 0 && over >= m.Grain {
		return true
	}
	return nowLatest-thenEarliest > d && m.either()
}

// CountsLapsed tries the answer of OTP 25 first.
func (m *machine) CountsLapsed(kept bool) bool { return kept != m.either() }

// Lasted tries both sides of the back-off's max if, on a real clock, the run ended close to it.
func (m *machine) Lasted(number spec.Proc) time.Duration {
	p := &m.Procs[number]
	lasted, limit := m.Elapsed(min(p.Started, p.Exited), p.Exited), p.Spec.Backoff.Max
	switch {
	case m.Slack == 0 || (lasted-limit).Abs() > m.Slack:
		return lasted
	case m.either():
		return limit + 1
	}
	return limit
}

// Alive counts the processes that lived when the call was served. An exit is logged just before it takes effect,
// so one in the same instant leaves that open.
func (m *machine) Alive(processes []spec.Proc) int {
	surely, perhaps := 0, 0
	for _, number := range processes {
		switch p := &m.Procs[number]; {
		case p.Parent.Number == m.self.Number && m.served[p.Starting]:
		case p.Exited >= min(m.call.Replied, m.deadline()):
			surely++
		case m.at < m.Deadline(p, p.Exited):
			perhaps++
		}
	}
	if m.call.Op != spec.CountChildren {
		if perhaps > 0 && m.either() {
			return surely + perhaps
		}
		return surely
	}
	// A count changes nothing, so of all that it may be, only the nearest to the reply is worth trying.
	m.countIsOpen = perhaps > 0
	if m.call.Reply == nil {
		return surely
	}
	return min(max(m.call.Reply.Counts.Active, surely), surely+perhaps)
}
