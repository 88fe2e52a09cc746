// Package backlog works out when a supervisor that was behind with its mailbox served the messages that leave no event.
//
// Such a message may set a timer, and that timer's end is again a message, which no event dates. But messages are served
// in order of arrival, so the order of what can be seen bounds both. Each of those constraints has the form "if this
// is at least (or at most) so late, then that is". A system of them is 2-SAT: a guess that propagates without a
// conflict never has to be taken back.
package backlog

import (
	"cmp"
	"sort"
	"time"

	"github.com/supsim/supsim/model/internal/hash"
)

// Arrival is a place in the mailbox. Rank orders what arrives at one instant; the end of a timer has rank 0.
type Arrival struct {
	Time time.Duration
	Rank int32
}

// Before reports whether a has to be served before b.
func (a Arrival) Before(b Arrival) bool {
	return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Rank, b.Rank)) < 0
}

// Span is the bounds of an arrival.
type Span struct{ Earliest, Latest Arrival }

// Task is a message whose turn can be seen. The supervisor is done with it at End.
type Task struct {
	Span
	End time.Duration
}

// Hidden is a message whose turn cannot be seen, and which takes no time.
type Hidden struct {
	Span
	// It is served after the task First, before the one that follows Last, and no sooner than NotBefore.
	First, Last int
	NotBefore   time.Duration
	// Its timer runs for Shortest to Longest, and arrives no sooner than the task Until, which is 0 if it has no timer.
	// If Fires, it is that task.
	Shortest, Longest time.Duration
	Until             int
	Fires             bool
}

// Problem is the messages of one supervisor.
type Problem struct {
	Tasks  []Task   // in order of service; the first comes before all messages
	Hidden []Hidden // in order of arrival
}

// Solve returns a time at which each hidden message is served, or nil if there are no such times. Variant 0 prefers
// late times, variant 1 early ones, and each other a mixture of its own.
// It calls look for each step of its work, and gives up when that returns false.
func (p Problem) Solve(variant int, look func() bool) []time.Duration {
	b := newBounds(p.Tasks, p.Hidden, look)
	if !b.propagate() {
		return nil
	}
	times, mixture := make([]time.Duration, len(p.Hidden)), uint64(variant)
	for i := range times {
		for g := &b.gaps[i]; g.first < g.last; {
			middle := (g.first + g.last + 1) / 2
			preferred, other := gaps{middle, g.last}, gaps{g.first, middle - 1}
			if mixture = hash.Mix(mixture, 1); variant == 1 || variant > 1 && mixture>>63 == 0 {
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

// firstOf returns the first number from low to high that meets a test, or high+1. All later ones must meet it too.
func firstOf(low, high int, meets func(int) bool) int {
	return low + sort.Search(max(high-low+1, 0), func(i int) bool { return meets(low + i) })
}
