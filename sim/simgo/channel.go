package simgo

// A channel stays Go's own, which holds its buffer and knows whether it is closed. It is only ever used without
// blocking. Goroutines that would block on it wait in the tables of this file.

import "unsafe"

// waiter is one case of a goroutine that is blocked on channels.
type waiter struct {
	channel unsafe.Pointer
	sends   bool
	value   unsafe.Pointer // what is sent, or the place for what is received
	ok      bool           // the value was passed, and the channel not closed

	task       *task
	index      int     // among the cases
	prev, next *waiter // in a ring
}

// waiters holds the oldest waiter of each channel.
type waiters map[unsafe.Pointer]*waiter

var senders, receivers = waiters{}, waiters{}

func addressOf[C any](channel C) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&channel)) }

func (w *waiter) table() waiters {
	if w.sends {
		return senders
	}
	return receivers
}

func (w *waiter) join() {
	if first := w.table()[w.channel]; first != nil {
		w.prev, w.next = first.prev, first
		w.prev.next, first.prev = w, w
	} else {
		w.prev, w.next, w.table()[w.channel] = w, w, w
	}
}

func (w *waiter) leave() {
	table := w.table()
	if w.next == w {
		delete(table, w.channel)
		return
	}
	w.prev.next, w.next.prev = w.next, w.prev
	if table[w.channel] == w {
		table[w.channel] = w.next
	}
}

func (t *task) leaveChannels() {
	for _, w := range t.cases {
		w.leave()
	}
	t.cases = t.cases[:0]
}

// complete decides the select that w is a case of.
func (w *waiter) complete(ok bool) {
	w.ok, w.task.chosen = ok, w.index
	w.task.leaveChannels()
	wake(w.task)
}

// Case is a case of a select.
type Case interface {
	base() *waiter
	ready() bool
	// proceed follows ready, with no switch between.
	proceed()
	// woken follows the completion of a case that had to wait.
	woken()
}

// Select is a select statement. It returns the index of the case that was taken, or -1 for the default.
func Select(hasDefault bool, cases ...Case) int {
	if len(cases) > 0 {
		beforeAt(cases[0].base().channel)
	}
	var memory [8]int
	ready := memory[:0]
	for i, c := range cases {
		if c.ready() {
			ready = append(ready, i)
		}
	}
	if len(ready) > 0 {
		// In a long instant the default rotates. If it did not, a loop that ends by chance would spin.
		i := ready[(s.chooser.choose(len(ready))+s.steps/4096)%len(ready)]
		cases[i].proceed()
		return i
	}
	if hasDefault {
		return -1
	}
	return await("in a select", cases...)
}

func await(waits string, cases ...Case) int {
	t := s.running
	for i, c := range cases {
		if w := c.base(); w.channel != nil && !s.ending {
			w.task, w.index, t.cases = t, i, append(t.cases, w)
			w.join()
		}
	}
	block(waits)
	cases[t.chosen].woken()
	return t.chosen
}

// Receiving is a case that receives.
type Receiving[T any] struct {
	Value T
	from  <-chan T
	waiter
}

// From returns a case that receives from c.
func From[T any](c <-chan T) *Receiving[T] {
	r := &Receiving[T]{from: c}
	r.channel, r.value = addressOf(c), unsafe.Pointer(&r.Value)
	return r
}

// OK is the second result of the receive.
func (r *Receiving[T]) OK() bool { return r.ok }

func (r *Receiving[T]) base() *waiter { return &r.waiter }
func (r *Receiving[T]) ready() bool   { return canReceive(r.from) }
func (r *Receiving[T]) proceed()      { r.Value, r.ok = receive(r.from) }
func (r *Receiving[T]) woken()        {}

func canReceive[T any](c <-chan T) bool {
	if fireIfDue(addressOf(c)); len(c) > 0 || senders[addressOf(c)] != nil {
		return true
	}
	select {
	case <-c: // it is empty, so it is closed
		return true
	default:
		return false
	}
}

func receive[T any](c <-chan T) (value T, ok bool) {
	sender := senders[addressOf(c)]
	switch {
	case sender == nil:
		value, ok = <-c
	case cap(c) == 0:
		value, ok = *(*T)(sender.value), true
	default:
		value, ok = <-c
		*(*chan T)(unsafe.Pointer(&c)) <- *(*T)(sender.value)
	}
	if sender != nil {
		sender.complete(true)
	}
	if ok {
		yield()
	}
	return value, ok
}

// Receive2 is a receive with both its results.
func Receive2[T any](c <-chan T) (T, bool) {
	if beforeAt(addressOf(c)); canReceive(c) {
		return receive(c)
	}
	r := From(c)
	await("to receive from a channel", r)
	return r.Value, r.ok
}

// Receive is a receive.
func Receive[T any](c <-chan T) T {
	value, _ := Receive2(c)
	return value
}

// Relay receives from c, and returns a channel that gives the same at once.
// It is for a second result of a type that only a true receive can have.
func Relay[T any](c <-chan T) <-chan T {
	relay := make(chan T, 1)
	if value, ok := Receive2(c); ok {
		relay <- value
	}
	close(relay)
	return relay
}

// Sender is a channel to send on. Its methods take any value that is assignable, which inference would not.
type Sender[T any] chan<- T

// To returns the Sender of c.
func To[T any](c chan<- T) Sender[T] { return c }

// Send is a send statement.
func (c Sender[T]) Send(value T) {
	if beforeAt(addressOf(c)); c.ready() {
		c.put(value)
		yield()
	} else {
		await("to send on a channel", c.Case(value))
	}
}

// Case returns a case that sends.
func (c Sender[T]) Case(value T) Case {
	sending := &sending[T]{to: c, sent: value}
	sending.waiter = waiter{channel: addressOf(c), sends: true, value: unsafe.Pointer(&sending.sent)}
	return sending
}

func (c Sender[T]) ready() bool {
	if len(c) < cap(c) || receivers[addressOf(c)] != nil {
		return true
	}
	c.panicIfClosed()
	return false
}

// panicIfClosed is for a channel that is full or closed.
func (c Sender[T]) panicIfClosed() {
	var zero T
	select {
	case c <- zero:
	default:
	}
}

func (c Sender[T]) put(value T) {
	if receiver := receivers[addressOf(c)]; receiver != nil {
		*(*T)(receiver.value) = value
		receiver.complete(true)
	} else {
		c <- value
	}
}

type sending[T any] struct {
	to   Sender[T]
	sent T
	waiter
}

func (c *sending[T]) base() *waiter { return &c.waiter }
func (c *sending[T]) ready() bool   { return c.to.ready() }

func (c *sending[T]) proceed() {
	c.to.put(c.sent)
	yield()
}

func (c *sending[T]) woken() {
	if !c.ok {
		c.to.panicIfClosed()
	}
}

// Close is the built-in close.
func Close[C any](c C) {
	beforeAt(addressOf(c))
	closeNow(c)
	yield()
}

func closeNow[C any](c C) {
	address := addressOf(c)
	close(*(*chan struct{})(unsafe.Pointer(&address))) // the type of the elements plays no part
	for _, table := range [...]waiters{receivers, senders} {
		for w := table[address]; w != nil; w = table[address] {
			w.complete(false)
		}
	}
}

// Observe is a scheduling point that returns its argument. It wraps the channel in a call of len.
func Observe[C any](c C) C {
	yield()
	return c
}

// ChannelRange is the state of a range over a channel.
type ChannelRange[T any] struct {
	Value T
	from  <-chan T
}

// RangeChannel begins a range over c. It also returns a zero value, for the declaration of the loop's variable.
func RangeChannel[T any](c <-chan T) (r *ChannelRange[T], zero T) {
	return &ChannelRange[T]{from: c}, zero
}

// Next receives a value, or reports false.
func (r *ChannelRange[T]) Next() (ok bool) {
	r.Value, ok = Receive2(r.from)
	return ok
}
