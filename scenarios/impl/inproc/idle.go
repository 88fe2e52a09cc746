package inproc

import (
	"bytes"
	"runtime"
	"runtime/metrics"
	"sync"
	"time"
)

// idleWatch tells when no goroutine of the whole process is running or ready to run. A pause cannot tell that:
// on a loaded machine, the thread that carries an exit to its supervisor may stall for longer than any pause.
// One goroutine watches for all runs, because watchers would take each other for activity.
type idleWatch struct {
	mu       sync.Mutex
	waiters  []idleWaiter
	watching bool
}

type idleWaiter struct {
	released chan bool
	since    time.Time
	polls    int
	idle     int // polls in a row that found the process idle
}

var processIdle idleWatch

const (
	pollEvery = 500 * time.Microsecond
	// idlePolls is more than one, as a poll can miss a goroutine that moves between processors.
	idlePolls = 2
	// busyPolls is the least before giving up, so that a stall of the whole process does not use up the slack unseen.
	busyPolls = 20
	// stacksEvery is longer than pollEvery, as a poll at the stacks stops the world.
	stacksEvery = 4 * time.Millisecond
)

// wait returns true when the process is idle. If other work keeps it busy, it returns false after the slack,
// by when every expected event is late.
func (w *idleWatch) wait() bool {
	released := make(chan bool, 1)
	w.mu.Lock()
	w.waiters = append(w.waiters, idleWaiter{released: released, since: time.Now()})
	if !w.watching {
		w.watching = true
		go w.watch()
	}
	w.mu.Unlock()
	return <-released
}

func (w *idleWatch) watch() {
	idle, every := idleByMetrics(), pollEvery
	if idle == nil {
		idle, every = idleByStacks(), stacksEvery
	}
	for watching := true; watching; {
		time.Sleep(every)
		w.mu.Lock()
		w.release(idle())
		w.watching = len(w.waiters) > 0
		watching = w.watching
		w.mu.Unlock()
	}
}

func (w *idleWatch) release(idle bool) {
	waiting := w.waiters[:0]
	for _, waiter := range w.waiters {
		waiter.polls++
		if waiter.idle++; !idle {
			waiter.idle = 0
		}
		if waiter.idle >= idlePolls || waiter.polls >= busyPolls && time.Since(waiter.since) > slack {
			waiter.released <- waiter.idle >= idlePolls
		} else {
			waiting = append(waiting, waiter)
		}
	}
	w.waiters = waiting
}

// idleByMetrics returns a test for whether only its caller can run, or nil before Go 1.26, which lacks the metrics.
func idleByMetrics() func() bool {
	samples := []metrics.Sample{
		{Name: "/sched/goroutines/running:goroutines"},
		{Name: "/sched/goroutines/runnable:goroutines"},
	}
	if metrics.Read(samples); samples[0].Value.Kind() != metrics.KindUint64 {
		return nil
	}
	return func() bool {
		metrics.Read(samples)
		return samples[0].Value.Uint64() <= 1 && samples[1].Value.Uint64() == 0
	}
}

// idleByStacks returns the same test for any Go. With the world stopped, all who were running show as runnable.
func idleByStacks() func() bool {
	dump := make([]byte, 1<<20)
	return func() bool {
		n := runtime.Stack(dump, true)
		for ; n == len(dump); n = runtime.Stack(dump, true) {
			dump = make([]byte, 2*n)
		}
		return !bytes.Contains(dump[:n], []byte(" [runnable"))
	}
}
