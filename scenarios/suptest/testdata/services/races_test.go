package services

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

func together(functions ...func()) {
	var all sync.WaitGroup
	for _, f := range functions {
		all.Go(f)
	}
	all.Wait()
}

// handsOver has one goroutine write and then signal, and another wait and then write.
func handsOver(signal, wait func()) {
	x := 0
	together(func() { x++; signal() }, func() { wait(); x++ })
}

func poll(done func() bool) func() {
	return func() {
		for !done() {
			time.Sleep(300 * time.Millisecond)
		}
	}
}

// late has the other goroutine block first in most runs.
func late(f func()) func() { return func() { time.Sleep(time.Second); f() } }

var (
	table   = map[int]int{}
	tableMu sync.Mutex
)

// requests has two clients call a handler.
func requests(w *suptest.World, handle func()) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { handle() }))
	defer server.Close()
	get := func() {
		if response, err := server.Client().Get(server.URL); err != nil {
			w.Errorf("%v", err)
		} else {
			response.Body.Close()
		}
	}
	together(get, get)
}

func subtests(t *testing.T, bodies map[string]func(*suptest.World)) {
	for name, body := range bodies {
		t.Run(name, func(t *testing.T) { suptest.Simulate(t, body) })
	}
}

// TestRacy has a data race in each subtest.
func TestRacy(t *testing.T) {
	subtests(t, map[string]func(*suptest.World){
		"sleep": func(*suptest.World) { handsOver(func() {}, func() { time.Sleep(time.Second) }) },
		"fmt": func(w *suptest.World) {
			handsOver(func() { w.Logf("%d", 1) }, late(func() { _ = fmt.Sprint(1, 2) }))
		},
		"pool": func(*suptest.World) {
			var pool sync.Pool
			handsOver(func() { pool.Put(1) }, late(func() { pool.Get() }))
		},
		"otherLock": func(*suptest.World) {
			var a, b sync.Mutex
			handsOver(func() { a.Lock(); a.Unlock() }, func() { b.Lock(); b.Unlock() })
		},
		"readLock": func(*suptest.World) {
			var mu sync.RWMutex
			x := 0
			write := func() { mu.RLock(); x++; mu.RUnlock() }
			together(write, write)
		},
		"bufferBackwards": func(*suptest.World) {
			c := make(chan int, 1)
			handsOver(func() { <-c }, late(func() { c <- 1 }))
		},
		"timer": func(*suptest.World) {
			x := 0
			time.AfterFunc(time.Second, func() { x++ })
			x++
		},
		"mapRange": func(*suptest.World) {
			m := map[int]int{1: 1}
			together(func() { m[1]++ }, func() {
				for range m {
				}
			})
		},
		"global": func(*suptest.World) { together(func() { table[1]++ }, func() { table[2]++ }) },
		"halfAtomic": func(*suptest.World) {
			var n int64
			together(func() { atomic.AddInt64(&n, 1) }, func() { n++ })
		},
		"standardLibrary": func(*suptest.World) {
			var b bytes.Buffer
			together(func() { b.WriteString("a") }, func() { b.WriteString("b") })
		},
		"closeAndSend": func(*suptest.World) {
			c := make(chan int, 1)
			together(func() { c <- 1 }, late(func() { time.Sleep(time.Second); close(c) }))
		},
		"handler": func(w *suptest.World) {
			hits := 0
			requests(w, func() { hits++ })
		},
		"watched": func(w *suptest.World) {
			w.Always("nothing", func() error { return nil })
			handsOver(func() {}, func() { time.Sleep(time.Second) })
		},
		"workerAndAction": func(w *suptest.World) {
			limit := 0
			w.Supervise(tree(func(ctx context.Context) error {
				for sleep(ctx, time.Second) && limit < 100 {
				}
				return idle(ctx)
			}))
			var mu sync.Mutex
			w.Action("reload", func() { mu.Lock(); limit++; mu.Unlock() })
		},
	})
}

// TestOrdered has a subtest for each rule of Go's memory model, and for what a World orders.
func TestOrdered(t *testing.T) {
	both := func(pair func() (signal, wait func())) func(*suptest.World) {
		return func(*suptest.World) {
			handsOver(pair())
			signal, wait := pair()
			handsOver(late(signal), wait)
		}
	}
	subtests(t, map[string]func(*suptest.World){
		"send": both(func() (_, _ func()) {
			c := make(chan string)
			return func() { c <- "a" }, func() { <-c }
		}),
		"receive": both(func() (_, _ func()) {
			c := make(chan *int)
			return func() { <-c }, func() { c <- new(int) }
		}),
		"buffer": both(func() (_, _ func()) {
			c := make(chan [3]string, 2)
			return func() { c <- [3]string{} }, func() { <-c }
		}),
		"close": both(func() (_, _ func()) {
			c := make(chan int)
			return func() { close(c) }, func() {
				select {
				case <-c:
				case <-time.After(time.Hour):
				}
			}
		}),
		"context": both(func() (_, _ func()) {
			parent, cancel := context.WithCancel(context.Background())
			ctx, stop := context.WithTimeout(parent, time.Hour)
			return cancel, func() { <-ctx.Done(); stop() }
		}),
		"contextErr": both(func() (_, _ func()) {
			ctx, cancel := context.WithCancel(context.Background())
			return cancel, poll(func() bool { return ctx.Err() != nil })
		}),
		"afterContext": both(func() (_, _ func()) {
			ctx, cancel := context.WithCancel(context.Background())
			c := make(chan int)
			context.AfterFunc(ctx, func() { close(c) })
			return cancel, func() { <-c }
		}),
		"timer": both(func() (_, _ func()) {
			timer := time.NewTimer(time.Hour)
			return func() { timer.Reset(time.Second) }, func() { <-timer.C }
		}),
		"afterFunc": both(func() (_, _ func()) {
			c := make(chan int)
			return func() { time.AfterFunc(time.Second, func() { close(c) }) }, func() { <-c }
		}),
		"atomicBool": both(func() (_, _ func()) {
			var flag atomic.Bool
			return func() { flag.Store(true) }, poll(flag.Load)
		}),
		"atomicPointer": both(func() (_, _ func()) {
			var p atomic.Pointer[int]
			return func() { p.CompareAndSwap(nil, new(int)) }, poll(func() bool { return p.Load() != nil })
		}),
		"atomicValue": both(func() (_, _ func()) {
			var v atomic.Value
			return func() { v.Store(1) }, poll(func() bool { return v.Load() != nil })
		}),
		"syncMap": both(func() (_, _ func()) {
			var m sync.Map
			return func() { m.Store(new(int), 1) }, poll(func() (found bool) {
				m.Range(func(_, _ any) bool { found = true; return true })
				return found
			})
		}),
		"cond": both(func() (_, _ func()) {
			cond, done := sync.NewCond(new(sync.Mutex)), false
			return func() { cond.L.Lock(); done = true; cond.L.Unlock(); cond.Broadcast() }, func() {
				for cond.L.Lock(); !done; {
					cond.Wait()
				}
				cond.L.Unlock()
			}
		}),
		"locks": func(*suptest.World) {
			var rw sync.RWMutex
			var once sync.Once
			var x, y, z int
			semaphore, pool := make(chan int, 1), sync.Pool{New: func() any { return new(int) }}
			lazy := sync.OnceValue(func() *int { return new(int) })
			use := func() {
				rw.Lock()
				x++
				rw.Unlock()
				once.Do(func() { y++ })
				rw.RLock()
				log.Print(x, y, *lazy(), rand.Int())
				rw.RUnlock()
				semaphore <- 1
				z++
				<-semaphore
				p := pool.Get().(*int)
				*p++
				pool.Put(p)
				tableMu.Lock()
				table[len(table)]++
				tableMu.Unlock()
			}
			together(use, use, use)
		},
		"handler": func(w *suptest.World) {
			var mu sync.Mutex
			hits := 0
			requests(w, func() { mu.Lock(); hits++; mu.Unlock() })
			hits++
		},
		"pipeline": func(*suptest.World) {
			c := make(chan *int, 1)
			send := func() {
				for range 3 {
					p := new(int)
					*p++
					c <- p
				}
			}
			receive := func() {
				for range 3 {
					*<-c++
				}
			}
			together(send, send, receive, receive)
		},
		"world": func(w *suptest.World) {
			var starts, ticks, switches int // one goroutine at a time writes each, and the checks read them at rest
			config := new(int)
			w.Supervise(sup.Spec{Intensity: sup.Restarts(10), Children: []sup.Child{{ID: "s", Start: tree(func(ctx context.Context) error {
				for starts++; sleep(ctx, time.Second); {
					ticks++
				}
				return nil
			})}}})
			w.Inject(suptest.Crashes("root/s/a", 1))
			*config = 1
			w.Action("read", func() { w.Logf("%d", *config) })
			w.Fault("switch", func(bool) { switches += *config })
			check := func() error { return wants(int32(min(starts+ticks+switches, 0)), 0) }
			w.Always("always", check)
			w.Eventually("eventually", time.Second, check)
			w.Finally("finally", check)
		},
		"tree": func(w *suptest.World) {
			child := sup.Spec{Children: []sup.Child{{ID: "a", Start: sup.Func(idle)}, {ID: "b", Start: sup.Backoff{Start: sup.Func(idle)}}}}
			w.Supervise(sup.Spec{Strategy: sup.OneForAll, Children: []sup.Child{{ID: "s", Start: child}, {ID: "c", Start: sup.Func(idle)}}})
			w.Inject(suptest.Crashes("root/s", 2), suptest.Crashes("root/s/b", 2), suptest.Outage("root/c", time.Second).StartTakes(time.Millisecond))
		},
	})
}

func TestOrderedLibrary(t *testing.T) { suptest.Check(t, suplib.New(), suptest.Simulated()) }
