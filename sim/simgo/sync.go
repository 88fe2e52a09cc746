package simgo

import (
	"sync"
	"unsafe"
)

// WaitGroup is sync.WaitGroup.
type WaitGroup struct {
	_       [0]sync.WaitGroup
	count   int64
	waiters waitQueue
}

// Add changes the counter.
func (g *WaitGroup) Add(delta int) {
	before(g)
	if g.count += int64(delta); g.count < 0 {
		panic("sync: negative WaitGroup counter")
	}
	if delta < 0 {
		publish(g)
	}
	if g.count == 0 {
		g.waiters.wakeAll()
	}
	yield()
}

// Done takes one off the counter.
func (g *WaitGroup) Done() { g.Add(-1) }

// Wait waits until the counter is zero.
func (g *WaitGroup) Wait() {
	if before(g); g.count != 0 {
		g.waiters.wait("for a sync.WaitGroup")
	}
	if g.count != 0 {
		panic("sync: WaitGroup is reused before previous Wait has returned")
	}
	acquire(g)
}

// Go counts a new goroutine until it returns or exits. One that panics stays counted.
func (g *WaitGroup) Go(f func()) {
	g.Add(1)
	Go(func() {
		defer func() {
			if value := recover(); value != nil {
				panic(value)
			}
			g.Done()
		}()
		f()
	})
}

// Once is sync.Once.
type Once struct {
	done  bool
	mutex Mutex
}

// Do calls f, if it is the first to.
func (o *Once) Do(f func()) {
	if o.done {
		acquire(o)
		return
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if !o.done {
		defer func() {
			o.done = true
			publish(o)
		}()
		f()
	}
}

// OnceValues is sync.OnceValues.
func OnceValues[A, B any](f func() (A, B)) func() (A, B) {
	var state struct {
		once     Once
		a        A
		b        B
		returned bool
		panicked any
	}
	preexisting := !s.active
	return func() (A, B) {
		if preexisting {
			Global(&state, "the result of a sync.OnceValue")
		}
		state.once.Do(func() {
			defer func() { state.panicked = recover() }()
			state.a, state.b = f()
			state.returned = true
		})
		if !state.returned {
			panic(state.panicked)
		}
		return state.a, state.b
	}
}

// OnceValue is sync.OnceValue.
func OnceValue[T any](f func() T) func() T {
	once := OnceValues(func() (T, bool) { return f(), true })
	return func() T {
		value, _ := once()
		return value
	}
}

// OnceFunc is sync.OnceFunc.
func OnceFunc(f func()) func() {
	once := OnceValues(func() (a, b bool) { f(); return a, b })
	return func() { once() }
}

// Pool is sync.Pool. It gives out the latest first. In some runs it keeps nothing, as Go allows.
type Pool struct {
	_    [unsafe.Sizeof(sync.Pool{}) - 2*word]byte
	New  func() any
	free *pooled
}

type pooled struct {
	value any
	next  *pooled
}

// Put adds a value.
func (p *Pool) Put(value any) {
	if before(p); value != nil && s.chance.poolsKeep() {
		p.free = &pooled{value, p.free}
		publish(p.free)
	}
	yield()
}

// Get takes a value out, or makes one.
func (p *Pool) Get() (value any) {
	if before(p); p.free != nil {
		acquire(p.free)
		value, p.free = p.free.value, p.free.next
	} else if p.New != nil {
		value = p.New()
	}
	return value
}
