package match

import (
	"slices"
	"sort"
	"time"

	"github.com/supsim/supsim/model/internal/hash"
	"github.com/supsim/supsim/model/internal/history"
	"github.com/supsim/supsim/model/spec"
)

// timer is a delay that has begun. It runs out at a tick, or while the supervisor is at work.
type timer struct {
	delay            *spec.Action
	earliest, latest time.Duration
	from             pos // the first position at which it can have run out
	overdue          pos // the first that is too late for it
	restart          pos // the child's next start
}

// wake is the tick at which a timer was last served, and the bounds of the true time.
type wake struct {
	at               pos
	earliest, latest time.Duration
}

func (t *timer) hash() uint64 {
	h := hash.Mix(uint64(t.earliest), uint64(t.latest))
	for i := range len(t.delay.ID) {
		h = hash.Mix(h, uint64(t.delay.ID[i]))
	}
	return h
}

func (m *machine) setTimer(owed *spec.Action) {
	delay, now := *owed, m.Times[m.at]
	longest := min(delay.For, history.EndOfTime-1-now)
	t := timer{delay: &delay, earliest: now + max(longest-delay.Jitter, 1), latest: now + longest, restart: m.nextStartOf(delay.ID)}
	t.from = pos(sort.Search(len(m.Times), func(i int) bool { return m.Times[i] >= t.earliest }))
	if t.from < m.Never && m.Times[t.from] > t.earliest {
		t.from = m.tickInside(t.from)
	}
	t.overdue = min(m.LimitAfter(m.at, longest), m.NextQuiet(m.self, m.at))
	m.timers = append(slices.Clip(m.timers), t)
	m.hash += t.hash()
}

// tickInside returns the first tick of the gap that p lies in, or ends.
func (m *machine) tickInside(p pos) pos {
	i, _ := slices.BinarySearch(m.Ticks, p+1)
	return m.Ticks[(i-1)&^1]
}

func (m *machine) timerOf(id string) *timer {
	for i := range m.timers {
		if m.timers[i].delay.ID == id {
			return &m.timers[i]
		}
	}
	return nil
}

func (m *machine) dropTimer(id string) {
	m.hash -= m.timerOf(id).hash()
	m.timers = slices.DeleteFunc(slices.Clone(m.timers), func(t timer) bool { return t.delay.ID == id })
}

// timerBounds returns the first position at which some timer can have run out, and the first that is too late for one.
func (m *machine) timerBounds() (soonest, overdue pos) {
	soonest, overdue = m.Never, m.Never
	for i := range m.timers {
		m.look()
		soonest, overdue = min(soonest, m.timers[i].from), min(overdue, m.timers[i].overdue)
	}
	return soonest, overdue
}

// retryWaitsForTimer reports whether a delay had surely run out when the next retry was sent. The supervisor sent
// itself both, so they keep their order.
func (m *machine) retryWaitsForTimer() bool {
	if len(m.timers) == 0 || m.retryArrival() == m.Never || m.Slack > 0 || m.Allowed.Has(spec.AnyArrivalOrder) {
		return false
	}
	sent := m.Times[m.retryArrival()]
	return slices.ContainsFunc(m.timers, func(t timer) bool { return t.latest <= sent })
}

// likelyWake is the timer served just before the supervisor's next output, or at once if that would be too late.
func (m *machine) likelyWake(t *timer, before pos) pick {
	at := m.at
	if i, _ := slices.BinarySearch(m.Ticks, min(m.nextOutput(), m.self.Exited)); i > 0 && m.Ticks[i-1] < before {
		at = max(at, m.Ticks[i-1])
	}
	if t.from > at || t.from >= before {
		return pick{at: m.Never}
	}
	return pick{source: fromTimers, at: at, timer: t}
}

// nextWake walks through the timers, and the positions at which each can be served. Only the restart of a group can
// begin with something that does not show, such as a signal to a supervisor that is busy.
func (m *machine) nextWake(o *options, p *pick) bool {
	alone := m.supervisor.RestartsAlone() && !m.Exhaustive
	for ; int(o.next) < len(m.timers) && !alone; o.next, o.tick = o.next+1, -1 {
		t := &m.timers[o.next]
		for t.from < o.before && m.stepTick(o, t) {
			if *p = (pick{source: fromTimers, at: o.tick, timer: t}); *p != o.first {
				return true
			}
		}
	}
	return false
}

func (m *machine) stepTick(o *options, t *timer) bool {
	if o.tick < m.at && t.from <= m.at {
		o.tick = m.at
		return true
	}
	i, _ := slices.BinarySearch(m.Ticks, max(o.tick+1, m.at+1, t.from))
	if i == len(m.Ticks) || m.Ticks[i] >= o.before {
		return false
	}
	o.tick = m.Ticks[i]
	return true
}

func (m *machine) serveTimer(t *timer, at pos) outcome {
	if at > m.at {
		w := wake{at, m.Times[at], m.Times[at]}
		if m.Slack > 0 {
			w.earliest = max(t.earliest, m.Times[m.at])
		} else if m.tickInside(at) == at {
			w.earliest, w.latest = max(t.earliest, w.earliest), min(t.latest, m.Times[at+2])
		}
		m.woke = w
	}
	step := m.begin(spec.DelayDue, at, nil)
	step.ID, step.Passed = t.delay.ID, false
	m.dropTimer(t.delay.ID)
	return m.run(spec.Input{Kind: spec.DelayDue, ID: t.delay.ID})
}

// atMostSince is the time between two positions, or its upper bound if the first is a tick.
func (m *machine) atMostSince(from, to pos) time.Duration {
	if from == m.woke.at {
		return m.Times[to] - m.woke.earliest
	}
	return m.Elapsed(from, to)
}

// openFor is by how much the true time of a position may be later than its own.
func (m *machine) openFor(at pos) time.Duration {
	if at == m.woke.at {
		return m.woke.latest - m.Times[at]
	}
	return 0
}

func (m *machine) overruns(from, to pos, span time.Duration) bool {
	return m.Overruns(from, to, m.openFor(from)+span)
}

// timerMismatch finds what is wrong if an idle supervisor serves nothing more: a delay is overdue, or cut short.
func (m *machine) timerMismatch() (_ Mismatch, wrong bool) {
	if len(m.timers) == 0 {
		return Mismatch{}, false
	}
	next := min(m.nextOutput(), m.self.Exited)
	first := slices.MinFunc(m.timers, func(a, b timer) int { return int(a.overdue - b.overdue) })
	if at := max(first.overdue, m.due()); at <= next {
		return Mismatch{At: at, Kind: Missing, Owed: *first.delay}, true
	}
	if start := m.nextStart(); start != nil && start.Starting == next {
		t := m.timerOf(start.ID)
		if t == nil && !m.supervisor.RestartsAlone() {
			t = &first
		}
		if t != nil && t.from > next {
			return Mismatch{At: next, Kind: Premature, Owed: *t.delay}, true
		}
	}
	return Mismatch{}, false
}
