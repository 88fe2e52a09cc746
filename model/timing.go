package model

import (
	"slices"
	"sort"
	"time"
)

// endOfTime is past any event, with room left to add a slack.
const endOfTime = time.Duration(1 << 61)

// timing says by when something that is owed at a position must have happened.
type timing struct {
	slack time.Duration
	times []time.Duration
	late  []pos // the first event later than the slack allows
	quiet []pos // the next quiet point
	never pos   // stands in late and quiet for none
}

func (t *timing) build(x *index, slack time.Duration, exact bool) {
	n := int(x.end) + 1
	t.slack, t.never = slack, pos(n)
	t.times, t.late, t.quiet = slices.Grow(t.times[:0], n)[:n], slices.Grow(t.late[:0], n)[:n], slices.Grow(t.quiet[:0], n)[:n]
	switch {
	case x.ended && exact && x.events[x.end].Ending != CutOff:
		t.times[x.end] = endOfTime
	case len(x.events) > 0:
		t.times[x.end] = min(x.events[len(x.events)-1].At, endOfTime)
	}
	late, quiet := t.never, t.never
	t.late[x.end], t.quiet[x.end] = late, quiet
	for i := x.end - 1; i >= 0; i-- {
		e := &x.events[i]
		t.times[i] = e.At
		for t.times[late-1]-e.At > slack {
			late--
		}
		t.late[i], t.quiet[i] = late, quiet
		if e.Kind == Quiet {
			quiet = i
		}
	}
}

// nextQuiet is the first quiet point after from that binds p. Orphans never hold off quiet, so none binds them.
func (t *timing) nextQuiet(p *process, from pos) pos {
	if quiet := t.quiet[from]; quiet < p.orphaned {
		return quiet
	}
	return t.never
}

// limit is the first event that comes too late for what p owes since from.
func (t *timing) limit(p *process, from pos) pos { return min(t.late[from], t.nextQuiet(p, from)) }

// limitAfter is the first event that comes too late for what is owed a span of time after from.
func (t *timing) limitAfter(from pos, span time.Duration) pos {
	return pos(sort.Search(len(t.times), func(i int) bool { return t.overruns(from, pos(i), span) }))
}

func (t *timing) overruns(from, to pos, span time.Duration) bool {
	return t.times[to] == endOfTime || t.times[to]-t.times[from]-t.slack > span
}

// unblocked is when worker p can first notice what it was sent at from: it handles nothing during a call.
func (c *Checker) unblocked(p *process, from pos) pos {
	for _, n := range p.calls {
		if call := &c.calls[n]; call.called < c.limit(p, from) && call.replied > from {
			from = call.replied
		}
	}
	return from
}
