package match

// The solver works out when a supervisor with a backlog served the messages that leave no event.
//
// Such a message may set a timer, whose end is again a message with no known time. But messages are served in order of
// arrival, so the order of the visible ones bounds both. Each constraint has the form "if this time is at least (or at
// most) x, then that one is at least (or at most) y". A system of them is 2-SAT: a guess that propagates without a
// conflict never has to be taken back.

import (
	"cmp"
	"sort"
	"time"
)

// arrival is a place in the mailbox. Rank orders what arrives at one instant; the end of a timer has rank 0.
type arrival struct {
	Time time.Duration
	Rank int32
}

// before reports whether a has to be served before b.
func (a arrival) before(b arrival) bool {
	return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Rank, b.Rank)) < 0
}

// span is the bounds of an arrival.
type span struct{ Earliest, Latest arrival }

// task is a message whose turn can be seen. The supervisor is done with it at End.
type task struct {
	span
	End time.Duration
}

// hidden is a message whose turn cannot be seen, and which takes no time.
type hidden struct {
	span
	// It is served after the task First, before the one that follows Last, and no sooner than NotBefore.
	First, Last int
	NotBefore   time.Duration
	// Its timer runs for Shortest to Longest, and arrives no sooner than the task Until, which is 0 if it has no timer.
	// If Fires, it is that task.
	Shortest, Longest time.Duration
	Until             int
	Fires             bool
}

// problem is the messages of one supervisor.
type problem struct {
	Tasks  []task   // in order of service; the first comes before all messages
	Hidden []hidden // in order of arrival
}

// solve returns a time at which each hidden message is served, or nil if there are no such times. Variant 0 prefers
// late times, variant 1 early ones, and each other a mixture of its own. It calls charge for each step of its work, and
// gives up when that returns false.
func (p problem) solve(variant int, charge func() bool) []time.Duration {
	b := newBounds(p.Tasks, p.Hidden, charge)
	if !b.propagate() {
		return nil
	}
	times, mixture := make([]time.Duration, len(p.Hidden)), uint64(variant)
	for i := range times {
		for g := &b.gaps[i]; g.first < g.last; {
			middle := (g.first + g.last + 1) / 2
			preferred, other := gaps{middle, g.last}, gaps{g.first, middle - 1}
			if mixture = mix(mixture, 1); variant == 1 || variant > 1 && mixture>>63 == 0 {
				preferred, other = other, preferred
			}
			if !b.guess(i, preferred) && !b.guess(i, other) {
				return nil
			}
		}
		times[i] = b.servedAt(i, b.gaps[i].first)
	}
	return times
}

// firstThat returns the first number from low to high that meets a test, or high+1. All later ones must meet it too.
func firstThat(low, high int, meets func(int) bool) int {
	return low + sort.Search(max(high-low+1, 0), func(i int) bool { return meets(low + i) })
}
