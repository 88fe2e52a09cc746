package corpus

import (
	. "sync"
	atom "sync/atomic"
	"testing"
	"unsafe"
)

type guarded struct {
	Mutex
	*Cond
	atom.Int32
	n int
}

func TestLocksExclude(t *testing.T) {
	var g guarded
	var rw RWMutex
	var all WaitGroup
	g.Cond = NewCond(&g)
	shared := 0
	for i := range 8 {
		all.Go(func() {
			lock, unlock := Locker(&g.Mutex).Lock, (*Mutex).Unlock
			for lock(); g.n != i; {
				g.Wait()
			}
			g.n++
			g.Broadcast()
			unlock(&g.Mutex)

			rw.Lock()
			before := shared
			g.Add(1)
			shared = before + 1
			rw.Unlock()
			rw.RLocker().Lock()
			defer rw.RUnlock()
			equal(t, int(g.Load()), shared)
		})
	}
	all.Wait()
	equal(t, []any{g.n, shared, g.TryLock(), g.TryLock(), rw.TryRLock(), rw.TryLock(), guarded{} == guarded{}}, []any{8, 8, true, false, true, false, true})
	equal(t, panicOf(all.Done), "sync: negative WaitGroup counter")
}

func TestOnce(t *testing.T) {
	calls := 0
	var once Once
	failing := OnceFunc(func() { calls++; panic("again") })
	value, values := OnceValue(func() int { calls++; return 1 }), OnceValues[int, error](func() (int, error) { calls++; return 2, nil })
	for range 2 {
		panicOf(func() { once.Do(func() { calls++; panic(1) }) })
		second, _ := values()
		equal(t, []any{panicOf(failing), value(), second}, []any{"again", 1, 2})
	}
	equal(t, calls, 4)
}

func TestMapAndPool(t *testing.T) {
	var m Map
	m.Store("a", 1)
	actual, loaded := m.LoadOrStore("a", 2)
	previous, _ := m.Swap("b", 3)
	equal(t, []any{actual, loaded, previous, m.CompareAndSwap("b", 3, 4), m.CompareAndSwap("c", nil, 4), m.CompareAndDelete("a", 2)},
		[]any{1, true, nil, true, false, false})
	sum := 0
	m.Range(func(key, value any) bool { sum += value.(int); m.Delete(key); return true })
	_, left := m.LoadAndDelete("a")
	m.Clear()
	pool := Pool{New: func() any { return "new" }}
	pool.Put(nil)
	equal(t, []any{sum, left, pool.Get(), new(Pool).Get()}, []any{5, false, "new", nil})
}

func TestAtomics(t *testing.T) {
	var (
		n      uint32
		raw    unsafe.Pointer
		flag   atom.Bool
		wide   atom.Uint64
		p      atom.Pointer[uint32]
		value  atom.Value
		uint32 = atom.AddUint32
	)
	atom.StorePointer(&raw, unsafe.Pointer(&n))
	value.Store(1)
	equal(t, []any{uint32(&n, 6) == 6, atom.AndUint32(&n, 3) == 6, atom.OrUint32(&n, 8) == 2, atom.CompareAndSwapUint32(&n, 10, 0),
		atom.SwapPointer(&raw, nil) != nil, !flag.Swap(true), wide.Add(1<<64-1) == 1<<64-1, p.CompareAndSwap(nil, &n), p.Load() == &n,
		value.CompareAndSwap(1, 2), value.Swap(3) == 2, value.Load() == 3,
	}, []any{true, true, true, true, true, true, true, true, true, true, true, true})
	equal(t, panicOf(func() { value.Store("") }), "sync/atomic: store of inconsistently typed value into Value")
}

func TestPollingLetsOthersRun(t *testing.T) {
	var done atom.Bool
	go done.Store(true)
	for !done.Load() {
	}
}
