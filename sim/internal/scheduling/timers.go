package scheduling

import (
	"math"
	"time"
)

// Never is the deadline that does not come.
const Never = time.Duration(math.MaxInt64)

// Timer is a place in a heap of [Timers], which its owner embeds.
type Timer[T any] struct {
	Owner *T
	index int32 // counted from 1, or 0 outside the heap
}

// Timers is a heap of timers, the earliest first. Those with one deadline fire in the order in which they were set.
// It does without container/heap, whose calls through an interface would slow every timer down.
type Timers[T any] struct {
	heap []entry[T]
	set  int // how many have been
}

type entry[T any] struct {
	deadline time.Duration
	order    int
	timer    *Timer[T]
}

func (a *entry[T]) before(b *entry[T]) bool {
	return a.deadline < b.deadline || a.deadline == b.deadline && a.order < b.order
}

// Next returns the earliest deadline, or [Never].
func (h *Timers[T]) Next() time.Duration {
	if len(h.heap) == 0 {
		return Never
	}
	return h.heap[0].deadline
}

// Len returns the number of timers.
func (h *Timers[T]) Len() int { return len(h.heap) }

// Deadline returns that of the ith timer, in no particular order.
func (h *Timers[T]) Deadline(i int) time.Duration { return h.heap[i].deadline }

// Set adds a timer that is not in the heap.
func (h *Timers[T]) Set(t *Timer[T], deadline time.Duration) {
	h.set++
	h.push(entry[T]{deadline, h.set, t})
}

// Pop removes the earliest timer, and returns its owner.
func (h *Timers[T]) Pop() *T {
	t := h.heap[0].timer
	h.remove(t)
	return t.Owner
}

// Cancel removes a timer, and reports whether it was in the heap.
func (h *Timers[T]) Cancel(t *Timer[T]) bool {
	if t.index == 0 {
		return false
	}
	h.remove(t)
	return true
}

// Retain removes the timers whose owners keep refuses. It also renews what each of the others knows of its place.
func (h *Timers[T]) Retain(keep func(*T) bool) {
	all := h.heap
	h.heap = all[:0]
	for _, e := range all {
		if e.timer.index = 0; keep(e.timer.Owner) {
			h.push(e)
		}
	}
}

// Each calls f with the owner of every timer.
func (h *Timers[T]) Each(f func(*T)) {
	for _, e := range h.heap {
		f(e.timer.Owner)
	}
}

func (h *Timers[T]) push(e entry[T]) {
	h.heap = append(h.heap, e)
	h.sift(len(h.heap)-1, e)
}

func (h *Timers[T]) remove(t *Timer[T]) {
	hole, last := int(t.index-1), len(h.heap)-1
	moved := h.heap[last]
	h.heap, t.index = h.heap[:last], 0
	if hole != last {
		h.sift(hole, moved)
	}
}

// sift moves a hole up or down to where x belongs, and puts x in it.
func (h *Timers[T]) sift(hole int, x entry[T]) {
	heap := h.heap
	put := func(i int, e entry[T]) { heap[i], e.timer.index = e, int32(i+1) }
	for parent := (hole - 1) / 2; hole > 0 && x.before(&heap[parent]); parent = (hole - 1) / 2 {
		put(hole, heap[parent])
		hole = parent
	}
	for child := 2*hole + 1; child < len(heap); child = 2*hole + 1 {
		if child+1 < len(heap) && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&x) {
			break
		}
		put(hole, heap[child])
		hole = child
	}
	put(hole, x)
}
