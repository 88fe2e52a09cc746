package match

import (
	"slices"
	"sort"
	"time"
)

// EndOfTime is past any event, with room left to add a slack.
const EndOfTime = time.Duration(1 << 61)

// Timing gives the deadline of an action that is expected after a position.
type Timing struct {
	// Times has the time of each position up to the end, which is EndOfTime if nothing more could ever happen.
	Times []time.Duration
	// Quiets has the positions of the quiet points.
	Quiets []Pos
	// Ticks has the positions that are no events, at which a delay may run out. They come in pairs, in each gap between
	// two instants: the first stands for any time inside the gap, and the second for its end.
	Ticks []Pos
	Slack time.Duration
	Never Pos // is past the end

	limits []limits // by position
}

type limits struct {
	late  Pos // the first event later than the slack allows
	quiet Pos // the next quiet point
}

// SetSlack says how late an action may be. It must follow any change to Times or Quiets.
func (t *Timing) SetSlack(slack time.Duration) {
	times := t.Times
	all := slices.Grow(t.limits[:0], len(times))[:len(times)]
	t.Slack, t.Never, t.limits = slack, Pos(len(times)), all
	// On an exact clock no branch here depends on the events, which are hard to predict.
	clear(all)
	for _, at := range t.Quiets {
		all[at].quiet = t.Never // a mark
	}
	late, quiet, next := t.Never, t.Never, times[len(times)-1]
	for i := len(times) - 1; i >= 0; i-- {
		at, isQuiet := times[i], all[i].quiet != 0
		if next-at > slack {
			late = Pos(i) + 1
		}
		for slack > 0 && times[late-1]-at > slack {
			late--
		}
		if all[i], next = (limits{late, quiet}), at; isQuiet {
			quiet = Pos(i)
		}
	}
}

// QuietAfter is the first quiet point after from.
func (t *Timing) QuietAfter(from Pos) Pos { return t.limits[from].quiet }

// NextQuiet is the first quiet point after from that is a deadline for p. The tree can be quiet while an orphan is
// busy, so an orphan has none.
func (t *Timing) NextQuiet(p *Process, from Pos) Pos {
	if quiet := t.QuietAfter(from); quiet < p.Orphaned {
		return quiet
	}
	return t.Never
}

// Deadline is the first event that comes too late for an action of p that is expected right after from.
func (t *Timing) Deadline(p *Process, from Pos) Pos {
	return min(t.limits[from].late, t.NextQuiet(p, from))
}

// DeadlineAfter is the first event that comes too late for an action that is expected a span of time after from.
func (t *Timing) DeadlineAfter(from Pos, span time.Duration) Pos {
	return Pos(sort.Search(len(t.Times), func(i int) bool { return t.Overruns(from, Pos(i), span) }))
}

// Overruns reports whether to comes too late for an action that is expected a span of time after from.
func (t *Timing) Overruns(from, to Pos, span time.Duration) bool {
	return t.Times[to] == EndOfTime || t.Times[to]-t.Times[from]-t.Slack > span
}

// Unblocked is when worker p can first notice what it was sent at from: it handles nothing during a call.
func (t *Timing) Unblocked(p *Process, from Pos) Pos {
	for _, call := range p.CallsMade {
		if call.Called < t.Deadline(p, from) && call.Replied > from {
			from = call.Replied
		}
	}
	return from
}
