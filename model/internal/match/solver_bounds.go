package match

import (
	"slices"
	"time"
)

// gaps is the range of tasks after one of which a hidden message is served.
type gaps struct{ first, last int }

// bounds is what is still possible. Both ends of the tasks' spans are kept in ascending order.
type bounds struct {
	tasks  []task
	hidden []hidden
	gaps   []gaps
	timers [][]int // by task, the hidden messages whose timers last until it
	charge func() bool

	pending   []int // the hidden messages whose neighbours have changed
	isPending []bool
	oldSpans  undoLog[span]
	oldGaps   undoLog[gaps]
}

// undoLog holds the changes since the last guess. It is off before the first, as nothing is undone then.
type undoLog[T any] struct {
	on      bool
	changes []change[T]
}

type change[T any] struct {
	at  *T
	old T
}

func (l *undoLog[T]) begin() { l.on, l.changes = true, l.changes[:0] }

func (l *undoLog[T]) set(at *T, value T) {
	if l.on {
		l.changes = append(l.changes, change[T]{at, *at})
	}
	*at = value
}

func (l *undoLog[T]) undo() {
	for _, c := range slices.Backward(l.changes) {
		*c.at = c.old
	}
}

func newBounds(tasks []task, hidden []hidden, charge func() bool) *bounds {
	b := &bounds{
		tasks: slices.Clone(tasks), hidden: hidden, charge: charge,
		gaps: make([]gaps, len(hidden)), timers: make([][]int, len(tasks)), isPending: make([]bool, len(hidden)),
	}
	last := len(tasks) - 1
	for k := range last {
		if t, next := &b.tasks[k], &b.tasks[k+1]; next.Earliest.before(t.Earliest) {
			next.Earliest = t.Earliest
		}
		if t, next := &b.tasks[last-k-1], &b.tasks[last-k]; next.Latest.before(t.Latest) {
			t.Latest = next.Latest
		}
	}
	for i, h := range hidden {
		g := &b.gaps[i]
		if g.last = min(h.Last, last); h.Fires {
			g.last = min(g.last, h.Until-1)
		}
		g.first = firstThat(h.First, last, func(k int) bool { return b.servedAt(i, k) >= h.NotBefore })
		if h.Until > 0 {
			b.timers[h.Until] = append(b.timers[h.Until], i)
		}
		b.revisit(i)
	}
	return b
}

// servedAt is when hidden message i is served, if that is after task k.
func (b *bounds) servedAt(i, k int) time.Duration {
	return max(b.tasks[k].End, b.hidden[i].Earliest.Time)
}

// guess narrows the gaps of hidden message i, unless that leads to a conflict.
func (b *bounds) guess(i int, g gaps) bool {
	b.oldSpans.begin()
	b.oldGaps.begin()
	b.oldGaps.set(&b.gaps[i], g)
	if b.revisit(i); b.propagate() {
		return true
	}
	b.oldSpans.undo()
	b.oldGaps.undo()
	return false
}

func (b *bounds) revisit(i int) {
	if !b.isPending[i] {
		b.isPending[i], b.pending = true, append(b.pending, i)
	}
}

func (b *bounds) propagate() bool {
	ok := true
	for ; len(b.pending) > 0; b.pending = b.pending[1:] {
		i := b.pending[0]
		b.isPending[i] = false
		ok = ok && b.charge() && b.narrow(i)
	}
	return ok
}

// narrow makes the bounds of hidden message i and those of the tasks agree.
func (b *bounds) narrow(i int) bool {
	h, g := &b.hidden[i], b.gaps[i]
	until := &b.tasks[h.Until]
	shortest := func(k int) arrival { return arrival{Time: b.servedAt(i, k) + h.Shortest} }
	longest := func(k int) arrival { return arrival{Time: b.servedAt(i, k) + h.Longest} }
	g.first = firstThat(g.first, g.last, func(k int) bool {
		passesNext := k+1 < len(b.tasks) && b.tasks[k+1].Latest.before(h.Earliest)
		return !passesNext && (h.Until == 0 || !longest(k).before(until.Earliest))
	})
	g.last = firstThat(g.first, g.last, func(k int) bool {
		return h.Latest.before(b.tasks[k].Earliest) || h.Fires && until.Latest.before(shortest(k))
	}) - 1
	if g.first > g.last {
		return false
	}
	b.oldGaps.set(&b.gaps[i], g)
	return b.noLater(g.first, h.Latest) && b.noSooner(g.last+1, h.Earliest) &&
		(h.Until == 0 || b.noLater(h.Until, longest(g.last))) && (!h.Fires || b.noSooner(h.Until, shortest(g.first)))
}

// noSooner has task k, and so those after it, arrive at a or later.
func (b *bounds) noSooner(k int, a arrival) bool {
	if k == len(b.tasks) || !b.tasks[k].Earliest.before(a) {
		return true
	}
	b.revisitBetween(b.tasks[k].Earliest.Time, a.Time)
	for ; k < len(b.tasks) && b.tasks[k].Earliest.before(a); k++ {
		if !b.setSpan(k, span{a, b.tasks[k].Latest}) {
			return false
		}
	}
	return true
}

// noLater has task k, and so those before it, arrive at a or sooner.
func (b *bounds) noLater(k int, a arrival) bool {
	if !a.before(b.tasks[k].Latest) {
		return true
	}
	b.revisitBetween(a.Time, b.tasks[k].Latest.Time)
	for ; k >= 0 && a.before(b.tasks[k].Latest); k-- {
		if !b.setSpan(k, span{b.tasks[k].Earliest, a}) {
			return false
		}
	}
	return true
}

func (b *bounds) setSpan(k int, s span) bool {
	b.oldSpans.set(&b.tasks[k].span, s)
	for _, i := range b.timers[k] {
		b.revisit(i)
	}
	return b.charge() && !s.Latest.before(s.Earliest)
}

// revisitBetween revisits the hidden messages that a task passes as one of its bounds moves over a stretch of time.
func (b *bounds) revisitBetween(from, to time.Duration) {
	i := firstThat(0, len(b.hidden)-1, func(i int) bool { return b.hidden[i].Latest.Time >= from })
	for ; i < len(b.hidden) && b.hidden[i].Earliest.Time <= to; i++ {
		b.revisit(i)
	}
}
