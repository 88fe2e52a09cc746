package simgo

// These tell the race detector what happens before what. Without the detector they do nothing.

import "unsafe"

// Each goroutine publishes at everything when it stops running, and acquires resumed when it goes on.
var everything, resumed int

// orderResume comes before and after a turn of t. The turn of a watcher is ordered with all others, since it reads
// their state while they are at rest. So is one in which deferred calls run without the locks that they would wait for.
func orderResume(t *task) {
	if Racing && (s.ending || t.steady && t != s.director) {
		acquire(&everything)
	}
	publish(&resumed)
}

// What a goroutine has done before it publishes at a token happens before what another does after it acquires that.
func publish[T any](token *T) { publishAt(unsafe.Pointer(token)) }
func acquire[T any](token *T) { acquireAt(unsafe.Pointer(token)) }

// move copies a value that the detector need not know of.
//
//go:norace
func move[T any](to, from *T) { *to = *from }

// Order is a token for code that is not rewritten, and relies on running alone.
type Order struct{ _ int }

// Publish makes what the goroutine has done happen before what follows a later Acquire.
func (o *Order) Publish() { publish(o) }

// Acquire is the other half of Publish.
func (o *Order) Acquire() { acquire(o) }
