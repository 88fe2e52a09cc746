package match

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model/internal/spec"
)

// wake is the tick at which a timer was last served, and the bounds of the true time.
type wake struct {
	at               Pos
	earliest, latest time.Duration
}

func (t *timer) fingerprint() uint64 {
	h := mix(uint64(t.earliest), uint64(t.latest))
	for i := range len(t.id) {
		h = mix(h, uint64(t.id[i]))
	}
	return h
}

// setTimer is called just before the delay is added as a step.
func (m *machine) setTimer(delay *spec.Action) {
	now := m.Times[m.at]
	longest := min(delay.For, EndOfTime-1-now)
	t := timer{id: delay.ID, earliest: now + max(longest-delay.Jitter, 1), latest: now + longest, step: int32(len(m.steps)), cause: m.serving}
	from, _ := slices.BinarySearch(m.Times, t.earliest)
	if t.from = Pos(from); t.from < m.Never && m.Times[t.from] > t.earliest {
		t.from = m.tickInside(t.from)
	}
	t.deadline = min(m.DeadlineAfter(m.at, longest), m.NextQuiet(m.self, m.at))
	if t.hash = t.fingerprint(); m.phase == relaxed {
		t.from, t.deadline, t.hash = 0, m.NextQuiet(m.self, m.at), mix(3, uint64(t.cause))
	}
	m.timers.add(t)
	m.hash += t.hash
}

func (m *machine) delayOf(t *timer) *Step { return &m.steps[t.step] }

// tickInside returns the first tick of the gap that p lies in, or ends.
func (m *machine) tickInside(p Pos) Pos {
	i, _ := slices.BinarySearch(m.Ticks, p+1)
	return m.Ticks[(i-1)&^1]
}

func (m *machine) dropTimer(place int32) {
	m.hash -= m.timers.list[place].hash
	m.timers.drop(place)
}

// retryWaitsForTimer reports whether a delay had surely run out when the next retry was sent. The supervisor sent
// itself both, so they keep their order.
func (m *machine) retryWaitsForTimer() bool {
	if m.timers.isEmpty() || m.retryArrival() == m.Never || m.Slack > 0 || m.phase == relaxed || m.Allowed.Has(spec.AnyArrivalOrder) {
		return false
	}
	return m.timers.soonest().latest <= m.Times[m.retryArrival()]
}

// likelyWake guesses when a timer is served: at the last tick before the supervisor's next output, or else at once.
func (m *machine) likelyWake(place int32, before Pos) pick {
	t, at := &m.timers.list[place], m.at
	if i, _ := slices.BinarySearch(m.Ticks, min(m.nextOutput(), m.self.Exited)); i > 0 && m.Ticks[i-1] < before {
		at = max(at, m.Ticks[i-1])
	}
	if t.from > at || t.from >= before {
		return pick{at: m.Never}
	}
	return pick{source: fromTimers, at: at, timer: place}
}

// nextWake iterates over the timers, and the positions at which each can be served. That is needed only for a group
// restart, which can begin with something that no event shows, such as a signal to a busy supervisor.
func (m *machine) nextWake(o *options, p *pick) bool {
	alone := m.supervisor.RestartsAlone() && !m.Exhaustive
	for ; int(o.next) < len(m.timers.list) && !alone; o.next, o.tick = o.next+1, -1 {
		t := &m.timers.list[o.next]
		for t.from < o.before && m.stepTick(o, t) {
			if *p = (pick{source: fromTimers, at: o.tick, timer: o.next}); *p != o.first {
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

func (m *machine) serveTimer(place int32, at Pos) outcome {
	t := m.timers.list[place]
	if at > m.at {
		w := wake{at, m.Times[at], m.Times[at]}
		if m.Slack > 0 {
			w.earliest = max(t.earliest, m.Times[m.at])
		} else if m.tickInside(at) == at {
			w.earliest, w.latest = max(t.earliest, w.earliest), min(t.latest, m.Times[at+2])
		}
		m.woke = w
	}
	step := m.begin(spec.DelayEnded, at, nil)
	if step.Overtook = false; step.Action != nil {
		step.Action.ID = t.id
	}
	m.dropTimer(place)
	return m.run(spec.Input{Kind: spec.DelayEnded, ID: t.id})
}

// atMostSince is the time between two positions, or its upper bound if the first is a tick.
func (m *machine) atMostSince(from, to Pos) time.Duration {
	if from == m.woke.at {
		return m.Times[to] - m.woke.earliest
	}
	return m.Elapsed(from, to)
}

// uncertainty is by how much the true time of a position may be later than the time in Times.
func (m *machine) uncertainty(at Pos) time.Duration {
	if at == m.woke.at {
		return m.woke.latest - m.Times[at]
	}
	return 0
}

func (m *machine) overruns(from, to Pos, span time.Duration) bool {
	return m.Overruns(from, to, m.uncertainty(from)+span)
}

// timerMismatch finds what is wrong if an idle supervisor serves nothing more: a delay is overdue, or cut short.
func (m *machine) timerMismatch() (_ Mismatch, wrong bool) {
	if m.timers.isEmpty() {
		return Mismatch{}, false
	}
	next := min(m.nextOutput(), m.self.Exited)
	first := &m.timers.list[m.timers.soonest().place]
	if at := max(first.deadline, m.deadline()); at <= next {
		return m.delayMismatch(first, at, Missing), true
	}
	if start := m.nextStart(); start != nil && start.Starting == next {
		t := first
		if place := m.timers.placeOf(start.ID); place >= 0 {
			t = &m.timers.list[place]
		} else if m.supervisor.RestartsAlone() {
			return Mismatch{}, false
		}
		if t.from > next {
			return m.delayMismatch(t, next, Premature), true
		}
	}
	return Mismatch{}, false
}

func (m *machine) delayMismatch(t *timer, at Pos, kind Kind) Mismatch {
	mismatch := Mismatch{At: at, Kind: kind}
	if expected := m.delayOf(t).Action; expected != nil {
		mismatch.Expected = *expected
	}
	return mismatch
}
