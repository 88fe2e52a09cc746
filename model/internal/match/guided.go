package match

import (
	"cmp"
	"slices"
	"time"
)

// timedPick is a message that begins a delay, with the time by which a guided search serves it.
type timedPick struct {
	pick
	by time.Duration
}

// searchGuided follows a relaxed search, and serves the messages at the times that the solver gives. The solver ignores
// the intensity, so a solution may fail. The higher the limit on dead ends, the more solutions are tried, each after
// the first only briefly.
func (m *machine) searchGuided() bool {
	const brief = 32
	problem, picks := m.buildProblem()
	limit := m.deadEndLimit
	var tried [][]time.Duration
	for variant := range m.deadEndLimit / firstDeadEndLimit {
		times := problem.solve(variant, func() bool { m.charge(); return m.Budget >= 0 })
		if times == nil || slices.ContainsFunc(tried, func(t []time.Duration) bool { return slices.Equal(t, times) }) {
			return false
		}
		tried, m.guide = append(tried, times), nil
		for i, p := range picks {
			if problem.Hidden[i].Longest > 0 {
				m.guide = append(m.guide, timedPick{p, times[i]})
			}
		}
		slices.SortStableFunc(m.guide, func(a, b timedPick) int { return cmp.Compare(a.by, b.by) })
		if m.searchIn(guided, limit) {
			return true
		}
		limit = brief
	}
	return false
}

// urgent picks a waiting message whose time in the guide has come, or else an older one that must go before it.
func (m *machine) urgent(o *options) pick {
	for _, a := range m.guide[m.picked:] {
		switch m.charge(); {
		case o.oldest >= o.before || a.by > m.Times[max(m.at, o.oldest)]:
			return pick{at: m.Never}
		case m.isPicked(a) || a.at >= m.nextOutput():
		case a.at >= o.before:
			return m.oldestPick(o)
		case a.source == fromRetries:
			return m.retryPick()
		case !m.listedLater(a.message.Child):
			return a.pick
		}
	}
	return pick{at: m.Never}
}

func (m *machine) isPicked(a timedPick) bool {
	if a.source == fromRetries {
		return m.unread.retry > 0 && m.retries[m.unread.retry-1].at >= a.at
	}
	return m.served[a.message.Child.Starting]
}

func (m *machine) skipPicked() {
	for int(m.picked) < len(m.guide) && m.isPicked(m.guide[m.picked]) {
		m.picked++
	}
}

func (m *machine) oldestPick(o *options) pick {
	if i := m.unread.message; m.arrival(i) == o.oldest {
		return pick{source: fromInbox, at: o.oldest, message: &m.self.Inbox[i]}
	}
	return m.retryPick()
}

func (m *machine) retryPick() pick {
	if m.retryWaitsForTimer() {
		return pick{at: m.Never}
	}
	return pick{source: fromRetries, at: m.retryArrival()}
}
