package inproc

import (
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
	released chan struct{}
	since    time.Time
	looks    int
	idle     int // looks in a row that found the process idle
}

var processIdle idleWatch

const (
	lookEvery = 500 * time.Microsecond
	// idleLooks is more than one, as a look can miss a goroutine that moves between processors.
	idleLooks = 2
	// busyLooks keeps a stall of the whole process from using up the slack with nothing having had its turn.
	busyLooks = 20
	// blindPause follows every step, so one as long as the slack would push crashes out of their period.
	blindPause = slack / 2
)

// wait returns when the process is idle. If other work keeps it busy, it returns after the slack, by when all that
// was owed is late anyway. Before Go 1.26 the runtime cannot tell, and it is just a pause.
func (w *idleWatch) wait() {
	released := make(chan struct{})
	w.mu.Lock()
	w.waiters = append(w.waiters, idleWaiter{released: released, since: time.Now()})
	if !w.watching {
		w.watching = true
		go w.watch()
	}
	w.mu.Unlock()
	<-released
}

func (w *idleWatch) watch() {
	samples := []metrics.Sample{
		{Name: "/sched/goroutines/running:goroutines"},
		{Name: "/sched/goroutines/runnable:goroutines"},
	}
	for watching := true; watching; {
		time.Sleep(lookEvery)
		w.mu.Lock()
		metrics.Read(samples)
		running, runnable := samples[0].Value, samples[1].Value
		if running.Kind() == metrics.KindUint64 {
			w.release(running.Uint64() <= 1 && runnable.Uint64() == 0, slack)
		} else {
			w.release(false, blindPause)
		}
		w.watching = len(w.waiters) > 0
		watching = w.watching
		w.mu.Unlock()
	}
}

func (w *idleWatch) release(idle bool, limit time.Duration) {
	waiting := w.waiters[:0]
	for _, waiter := range w.waiters {
		waiter.looks++
		if waiter.idle++; !idle {
			waiter.idle = 0
		}
		if waiter.idle >= idleLooks || waiter.looks >= busyLooks && time.Since(waiter.since) > limit {
			close(waiter.released)
		} else {
			waiting = append(waiting, waiter)
		}
	}
	w.waiters = waiting
}
