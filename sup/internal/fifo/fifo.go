// Package fifo is a first-in, first-out queue.
package fifo

const (
	smallest = 4
	// largestIdle is the biggest buffer that an empty queue keeps, so that a burst does not hold memory forever.
	largestIdle = 1024
)

// Queue is a ring that grows as needed. The zero value is empty.
type Queue[T any] struct {
	ring       []T // its length is a power of two
	head, size int
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return q.size }

// Push adds an item at the back.
func (q *Queue[T]) Push(item T) { *q.Extend() = item }

// Extend adds a zero item at the back, for the caller to fill in at once.
func (q *Queue[T]) Extend() *T {
	if q.size == len(q.ring) {
		q.grow()
	}
	q.size++
	return &q.ring[(q.head+q.size-1)&(len(q.ring)-1)]
}

// Front returns the oldest item of a queue that is not empty.
func (q *Queue[T]) Front() T { return q.ring[q.head] }

// Pop removes and returns the oldest item of a queue that is not empty.
func (q *Queue[T]) Pop() T {
	var zero T
	item := q.ring[q.head]
	q.ring[q.head] = zero
	q.head = (q.head + 1) & (len(q.ring) - 1)
	q.size--
	if q.size == 0 && len(q.ring) > largestIdle {
		*q = Queue[T]{}
	}
	return item
}

// Sweep removes the items that are stale, but only from a queue that the next item would make grow.
// Called before each Push, it takes constant time on average.
func (q *Queue[T]) Sweep(stale func(T) bool) {
	if q.size < len(q.ring) {
		return
	}
	for range q.size {
		if item := q.Pop(); !stale(item) {
			q.Push(item)
		}
	}
	if q.size > len(q.ring)/2 {
		q.grow()
	}
}

func (q *Queue[T]) grow() {
	ring := make([]T, max(smallest, 2*len(q.ring)))
	n := copy(ring, q.ring[q.head:])
	copy(ring[n:], q.ring[:q.head]) // the free slots are zero, and come last
	q.ring, q.head = ring, 0
}
