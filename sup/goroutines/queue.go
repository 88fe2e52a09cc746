package goroutines

import "github.com/supsim/supsim/sup/driver"

const (
	smallest = 4
	// largestIdle is the biggest buffer that an empty queue keeps, so that a burst does not hold memory forever.
	largestIdle = 1024
)

// queue is a ring buffer of messages that grows as needed. The zero value is empty.
type queue struct {
	ring       []driver.Message // its length is a power of two
	head, size int
}

// extend adds a zero message at the back, for the caller to fill in at once.
func (q *queue) extend() *driver.Message {
	if q.size == len(q.ring) {
		q.grow()
	}
	q.size++
	return &q.ring[(q.head+q.size-1)&(len(q.ring)-1)]
}

// pop removes and returns the oldest message of a queue that is not empty.
func (q *queue) pop() driver.Message {
	item := q.ring[q.head]
	q.ring[q.head] = driver.Message{}
	q.head = (q.head + 1) & (len(q.ring) - 1)
	q.size--
	if q.size == 0 && len(q.ring) > largestIdle {
		*q = queue{}
	}
	return item
}

// sweep removes the withdrawn messages, but only from a queue that the next message would make grow.
// Called before each extend, it takes constant time on average.
func (q *queue) sweep() {
	if q.size < len(q.ring) {
		return
	}
	for range q.size {
		if item := q.pop(); !item.Withdrawn() {
			*q.extend() = item
		}
	}
	if q.size > len(q.ring)/2 {
		q.grow()
	}
}

func (q *queue) grow() {
	ring := make([]driver.Message, max(smallest, 2*len(q.ring)))
	n := copy(ring, q.ring[q.head:])
	copy(ring[n:], q.ring[:q.head]) // the free slots are zero, and come last
	q.ring, q.head = ring, 0
}
