package simgo

// A channel stays Go's own, which holds its buffer and knows whether it is closed. It is only ever used without
// blocking. Goroutines that would block on it wait in the tables of waiters.

import "unsafe"

func addressOf[C any](channel C) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&channel)) }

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
		beforeAt(cases[0].base().object)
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
		if w := c.base(); w.object != nil && !s.ending {
			w.task, w.index, t.cases = t, i, append(t.cases, w)
			w.join()
			publish(w)
		}
	}
	block(waits)
	acquire(cases[t.chosen].base())
	acquireAt(cases[t.chosen].base().object) // a timer publishes there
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
	r.object, r.value = addressOf(c), unsafe.Pointer(&r.Value)
	return r
}

// OK is the second result of the receive.
func (r *Receiving[T]) OK() bool { return r.ok }

func (r *Receiving[T]) base() *waiter { return &r.waiter }
func (r *Receiving[T]) ready() bool   { return canReceive(r.from) }
func (r *Receiving[T]) proceed()      { r.Value, r.ok = receive(r.from) }
func (r *Receiving[T]) woken()        {}

func canReceive[T any](c <-chan T) bool {
	if fireIfDue(addressOf(c)); len(c) > 0 || senders.first(addressOf(c)) != nil {
		return true
	}
	closed := false
	hide()
	select {
	case <-c: // it is empty, so it is closed
		closed = true
	default:
	}
	unhide()
	return closed
}

func receive[T any](c <-chan T) (value T, ok bool) {
	sender := senders.first(addressOf(c))
	switch {
	case sender == nil:
		value, ok = <-c
	case cap(c) == 0:
		move(&value, (*T)(sender.meet()))
		ok = true
	default:
		value, ok = <-c
		buffer := *(*chan T)(unsafe.Pointer(&c))
		onBehalf(unsafe.Pointer(sender), func() { buffer <- *(*T)(sender.value) })
	}
	if sender != nil {
		sender.complete(true)
	}
	if ok {
		yield()
	}
	return value, ok
}

// meet returns the place of a waiter's value. On a channel with no buffer, each side happens before the other goes on.
func (w *waiter) meet() unsafe.Pointer {
	if w.task == nil {
		acquireAt(w.object)
	} else {
		acquire(w)
		publish(w)
	}
	return w.value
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
	sending.waiter = waiter{object: addressOf(c), sends: true, value: unsafe.Pointer(&sending.sent)}
	return sending
}

func (c Sender[T]) ready() bool {
	if len(c) < cap(c) {
		return true
	}
	c.panicIfClosed() // this also shows the race detector a send that races with a close
	return receivers.first(addressOf(c)) != nil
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
	receiver := receivers.first(addressOf(c))
	switch {
	case receiver == nil:
		c <- value
		return
	case Racing && cap(c) > 0: // the buffer knows which receive happens before which send
		buffer := *(*chan T)(unsafe.Pointer(&c))
		buffer <- value
		onBehalf(unsafe.Pointer(receiver), func() { *(*T)(receiver.value) = <-buffer })
	default:
		move((*T)(receiver.meet()), &value)
	}
	receiver.complete(true)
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
	for _, table := range [...]*waiters{&receivers, &senders} {
		for w := table.first(address); w != nil; w = table.first(address) {
			publish(w)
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
