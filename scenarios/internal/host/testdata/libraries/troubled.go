package libraries

import (
	"context"
	"log"
	"math/rand"
	"os"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/supsim/supsim/scenarios/impl/inproc"
)

// troubled is sound, but for what its fault does in a supervisor of three children.
func troubled(ctx context.Context, p *inproc.Process, children []*child) {
	if len(children) == 3 {
		troubles[fault]()
	}
	if fault == "ticker" {
		go func() {
			for tick := time.Tick(time.Second); ctx.Err() == nil; <-tick {
			}
		}()
	}
	channels(ctx, p, children)
}

var troubles = map[string]func(){
	"panic": func() {
		go func() {
			var counts map[string]int
			counts["x"]++ // HERE panic
		}()
	},
	"unlock": func() {
		defer func() { _ = recover() }()
		new(sync.Mutex).Unlock() // HERE unlock
	},
	"closed":   func() { close(chan int(nil)) }, // HERE closed
	"fatal":    func() { log.Fatal("cannot go on") },
	"overflow": func() { descend(0) },
	"loop": func() {
		for { // HERE loop
		}
	},
	"poll": func() {
		for never := new(atomic.Bool); !never.Load(); runtime.Gosched() { // HERE poll
		}
	},
	"deadlock": func() {
		var a, b sync.Mutex
		a.Lock()
		go func() { b.Lock(); a.Lock() }()
		time.Sleep(time.Nanosecond)
		b.Lock() // HERE deadlock
	},
	"leak": func() {
		go func() {
			for range time.Tick(time.Hour) { // HERE leak
			}
		}()
	},
	"poll-timer": func() {
		go func() {
			var flag atomic.Bool
			for time.AfterFunc(time.Millisecond, func() { flag.Store(true) }); !flag.Load(); {
				runtime.Gosched()
			}
		}()
	},
	"slow-exit": func() { go time.Sleep(time.Hour) },

	"pipe":    func() { os.Pipe() },                                                          // HERE pipe
	"reflect": func() { reflect.Select([]reflect.SelectCase{{Dir: reflect.SelectDefault}}) }, // HERE reflect
	"file":    func() { _, _ = os.ReadFile("missing") },                                      // HERE file
	"hang":    func() { _, _ = silent.Read(make([]byte, 1)) },                                // HERE hang

	"variables": func() {
		first.Do(func() { go runtime.Gosched() })
		seen[rand.Intn(1000)], *shared.count = true, *shared.count+1
		tokens <- lazy()
		if *shared.count > 100 || len(seen) > *shared.count {
			panic("an earlier run has left its mark")
		}
	},
	"announce": func() { <-announced },
	"closure":  func() { next() },
	"daemon":   func() { daemon <- 1 },
}

func descend(depth int) int { return descend(depth+1) + 1 } // HERE overflow

var (
	first  sync.Once
	seen   = map[int]bool{}
	shared = struct{ count *int }{new(int)}
	tokens = make(chan int, 101)
	lazy   = sync.OnceValue(func() int { go runtime.Gosched(); return 1 })

	next = counter() // HERE closure

	announced            = make(chan int) // HERE announce
	daemon               = make(chan int)
	silent, unwritten, _ = os.Pipe()
)

func announce() { first.Do(func() { close(announced) }) }

func counter() func() {
	n := 0
	return func() {
		if n++; n > 1 {
			go runtime.Gosched()
		}
	}
}

func init() {
	go func() {
		for range daemon { // HERE daemon
		}
	}()
	daemon <- 0
}
