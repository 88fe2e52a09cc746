package corpus

import (
	"fmt"
	"iter"
	"runtime"
	"sync"
	"testing"
)

type reporter struct {
	to    chan string
	value int
}

func (r reporter) byValue(n int) { r.to <- fmt.Sprint(r.value, n) }

func report[T any](to chan string, values ...T) { to <- fmt.Sprintf("%T %v", values, values) }

func apply(to chan string, f func(chan string, ...int8)) { f(to, 1) }

func TestGoEvaluatesItsOperandsAtOnce(t *testing.T) {
	c, n := make(chan string), 1
	r := &reporter{c, 1}
	go r.byValue(n)
	r.value, n = 2, 2
	equal(t, <-c, "1 1")

	f := r.byValue
	go f(n)
	f = nil
	equal(t, <-c, "2 2")
	go reporter.byValue(*r, 3)
	equal(t, <-c, "2 3")
	var none interface{ byValue(int) }
	equal(t, panicOf(func() { go none.byValue(1) }), "runtime error: invalid memory address or nil pointer dereference")
}

func TestGoLeavesItsOperandsTheirTypes(t *testing.T) {
	c, shift := make(chan string), 40
	pair := func() (chan string, int) { return c, 4 }
	for want, start := range map[string]func(){
		"[]float64 [1 2.5]":          func() { go report(c, 1, 2.5) },
		"[]int [4]":                  func() { go report(pair()) },
		"[]int [1 2]":                func() { go report(c, []int{1, 2}...) },
		"[]error [<nil>]":            func() { go report[error](c, nil) },
		"[]uint64 [1099511627777]":   func() { go report[uint64](c, 1<<shift+1) },
		"[]int8 [1]":                 func() { go apply(c, report) },
		"[]corpus.flag [true false]": func() { go report[flag](c, shift > 1, !(shift > 1 || shift < 0)) },
		"[]int [-40]":                func() { go (report[int])(c, -shift) },
	} {
		start()
		equal(t, <-c, want)
	}
	go recover()
	go delete(map[int]int{}, shift)
}

func TestGoexitRunsDeferredCalls(t *testing.T) {
	c := make(chan any)
	go func() {
		defer close(c)
		defer func() {
			c <- recover()
			c <- "after"
		}()
		runtime.Goexit()
		c <- "unreachable"
	}()
	equal(t, []any{<-c, <-c, <-c}, []any{nil, "after", nil})
}

func TestAPanicIsItsGoroutinesOwn(t *testing.T) {
	var all sync.WaitGroup
	meet := make(chan int)
	for i := range 2 {
		all.Go(func() {
			defer func() {
				select {
				case meet <- i:
				case <-meet:
				}
				equal(t, recover(), i)
			}()
			panic(i)
		})
	}
	all.Wait()
}

func TestIteratorsMayBlock(t *testing.T) {
	c := make(chan int)
	go pumpInto(c, 4)
	values := func(yield func(int) bool) {
		for v := range c {
			if !yield(v) {
				return
			}
		}
	}
	for v := range values {
		equal(t, v, 0)
		break
	}
	next, stop := iter.Pull(values)
	defer stop()
	for want := 1; want < 4; want++ {
		v, _ := next()
		equal(t, v, want)
	}
}

func pumpInto(c chan<- int, n int) {
	for i := range n {
		c <- i
	}
}
