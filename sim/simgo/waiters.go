package simgo

// Goroutines wait in tables, by the address of what they wait for. So a channel can stay Go's own,
// and a lock can be as small as Go's, on which code that pads its structs relies.

import "unsafe"

// waiter is one case of a goroutine that is blocked, or the value of a timer that nobody has received.
type waiter struct {
	object unsafe.Pointer // a channel or a waitQueue
	sends  bool
	ok     bool           // the value was passed, and the channel not closed; or the lock was handed over
	value  unsafe.Pointer // what is sent, or the place for what is received

	task       *task   // nil for a timer
	index      int     // among the cases
	prev, next *waiter // in a ring
}

// waiters is a hash table in which each bucket is a ring, oldest first. It is faster than a map,
// and unlike a map it is not seen by the race detector.
type waiters struct {
	buckets []*waiter // a power of two of them
	count   int
}

var senders, receivers waiters

func (table *waiters) bucket(object unsafe.Pointer) **waiter {
	const goldenRatio = 0x9e3779b97f4a7c15
	return &table.buckets[int(uint64(uintptr(object))*goldenRatio>>33)&(len(table.buckets)-1)]
}

// first returns the oldest waiter for an object, or nil.
func (table *waiters) first(object unsafe.Pointer) *waiter {
	if table.count == 0 {
		return nil
	}
	head := *table.bucket(object)
	w := head
	for w != nil && w.object != object {
		if w = w.next; w == head {
			return nil
		}
	}
	return w
}

func (table *waiters) all() (list []*waiter) {
	for _, head := range table.buckets {
		for w := head; w != nil; w = w.next {
			if list = append(list, w); w.next == head {
				break
			}
		}
	}
	return list
}

func (w *waiter) table() *waiters {
	if w.sends {
		return &senders
	}
	return &receivers
}

func (w *waiter) join() {
	table := w.table()
	if table.count*2 >= len(table.buckets) {
		old := table.all()
		*table = waiters{buckets: make([]*waiter, max(4*len(table.buckets), 256))}
		for _, w := range old {
			w.join()
		}
	}
	table.count++
	if head := table.bucket(w.object); *head != nil {
		w.prev, w.next = (*head).prev, *head
		w.prev.next, w.next.prev = w, w
	} else {
		w.prev, w.next, *head = w, w, w
	}
}

func (w *waiter) leave() {
	w.table().count--
	w.prev.next, w.next.prev = w.next, w.prev
	if head := w.table().bucket(w.object); w.next == w {
		*head = nil
	} else if *head == w {
		*head = w.next
	}
}

func (t *task) stopWaiting() {
	for _, w := range t.cases {
		w.leave()
	}
	t.cases = t.cases[:0]
}

// complete ends the wait that w is a case of.
func (w *waiter) complete(ok bool) {
	if w.task == nil {
		w.withdraw()
		return
	}
	w.ok, w.task.chosen = ok, w.index
	w.task.stopWaiting()
	wake(w.task)
}

// waitQueue stands for the goroutines that wait for a lock or the like.
type waitQueue struct{ used bool }

func (q *waitQueue) wait(waits string) { q.waitAt(waits, false) }

// waitAt waits at the front or at the back, and returns what wakeOne was given.
func (q *waitQueue) waitAt(waits string, front bool) (ok bool) {
	t := s.running
	if !s.ending {
		t.queued = waiter{object: unsafe.Pointer(q), task: t}
		t.queued.join()
		if q.used, t.cases = true, append(t.cases, &t.queued); front {
			*receivers.bucket(unsafe.Pointer(q)) = &t.queued
		}
	}
	block(waits)
	return t.queued.ok
}

// wakeOne reports whether a goroutine was waiting.
func (q *waitQueue) wakeOne(ok bool) bool {
	if !q.used {
		return false
	}
	w := receivers.first(unsafe.Pointer(q))
	if w != nil {
		w.complete(ok)
	}
	q.used = receivers.first(unsafe.Pointer(q)) != nil
	return w != nil
}

func (q *waitQueue) wakeAll() {
	for q.used {
		q.wakeOne(false)
	}
}
