package services

import (
	"math/rand"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/suptest"
)

var (
	stats  struct{ starts, stops int }
	starts = &stats.starts

	registered sync.Once
	// register keeps its state in a closure, where it outlasts a run, while the Once does not.
	register = func() func() {
		done := false
		return func() {
			if done {
				panic("registered twice")
			}
			done = true
		}
	}()
)

func visits(change func(m map[int]bool, key int)) (n int) {
	m := map[int]bool{0: true, 1: true}
	for key := range m {
		if n++; key < 2 {
			change(m, key)
		}
	}
	return n
}

// holdsUntilLocked counts how often another goroutine holds a mutex, which it takes again at once, while this one waits.
func holdsUntilLocked(hold func()) (n int) {
	var mu sync.Mutex
	var other sync.WaitGroup
	stop := false
	mu.Lock()
	other.Go(func() {
		for ; !stop; mu.Lock() {
			hold()
			n++
			mu.Unlock()
		}
	})
	mu.Lock()
	stop = true
	mu.Unlock()
	other.Wait()
	return n
}

// TestMeaning has a subtest for each thing that Go promises, which must pass, and for each that it allows, which must fail.
func TestMeaning(t *testing.T) {
	never := func(name, what string, happens func() bool) {
		t.Run(name, func(t *testing.T) {
			suptest.Simulate(t, func(w *suptest.World) {
				if happens() {
					w.Errorf("%s", what)
				}
			}, suptest.Stalls(0))
		})
	}
	never("aliasedGlobal", "kept", func() bool {
		*starts++
		stats.stops++
		return *starts != 1
	})
	never("onceAndRegistry", "", func() bool { registered.Do(register); return false })
	never("fairMutex", "starved", func() bool { return holdsUntilLocked(func() { time.Sleep(10 * time.Millisecond) }) > 3 })
	never("busyMutex", "starved", func() bool { return holdsUntilLocked(runtime.Gosched) > 5000 })

	t.Run("stallBesideFastTicker", func(t *testing.T) {
		suptest.Simulate(t, func(*suptest.World) {
			defer time.NewTicker(time.Nanosecond).Stop()
			together(runtime.Gosched, runtime.Gosched)
		})
	})

	t.Run("sleepBesideFastTicker", func(t *testing.T) {
		suptest.Simulate(t, func(*suptest.World) {
			defer time.NewTicker(time.Microsecond).Stop()
			time.Sleep(5 * time.Second)
		})
	})

	add := func(m map[int]bool, key int) { m[key+10] = true }
	never("addedKeySeen", "seen", func() bool { return visits(add) > 2 })
	never("addedKeyMissed", "missed", func() bool { return visits(add) == 2 })
	never("replacedKeySeen", "seen", func() bool { return visits(func(m map[int]bool, key int) { delete(m, key); add(m, key) }) > 2 })
	never("seededByNanoseconds", "drawn", func() bool { return time.Now().UnixNano()%8 == 5 })
	never("seededBySeconds", "drawn", func() bool { return rand.New(rand.NewSource(time.Now().Unix())).Int63() > 7<<60 })
	never("poolForgets", "forgotten", func() bool {
		var pool sync.Pool
		pool.Put(1)
		return pool.Get() == nil
	})
}
