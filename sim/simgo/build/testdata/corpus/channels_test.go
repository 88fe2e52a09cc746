// Package corpus holds corner cases of the language and its libraries. Each test must pass as it is, and rewritten.
package corpus

import (
	"fmt"
	"io"
	"reflect"
	"runtime"
	"strings"
	"testing"
)

func equal(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func panicOf(f func()) (text string) {
	defer func() { text = fmt.Sprint(recover()) }()
	f()
	return
}

func line() int {
	_, file, line, _ := runtime.Caller(1)
	if !strings.HasSuffix(file, "corpus/channels_test.go") {
		return 0
	}
	return line
}

func TestLinesStayWhereTheyWere(t *testing.T) {
	c, first := make(chan int, 9), line()
	select {
	case c <- // a comment
	line():
		c <- line()
	case <-make(chan int):
	}
	go func(n int) {
		c <- n
		c <- line()
	}(
		line(),
	)
	equal(t, []int{first, <-c, <-c, <-c, <-c, line()}, []int{35, 38, 39, 46, 44, 48})
}

type (
	named   chan int
	flag    bool
	aliased = <-chan named
)

func TestTypesOfChannels(t *testing.T) {
	n, outer, errs := make(named, 1), make(chan named, 1), make(chan error, 2)
	outer <- n
	<-aliased(outer) <- 1 << 3
	errs <- io.EOF
	errs <- nil
	floats := make(chan float64, 1)
	floats <- 1
	equal(t, []any{len(n), cap(n), -<-n, <-errs, <-errs, <-floats}, []any{1, 1, -8, io.EOF, nil, 1.0})
}

func TestTwoResults(t *testing.T) {
	c := make(chan int, 4)
	for i := range 4 {
		c <- i + 1
	}
	close(c)
	var a, okA = <-c
	b, okB := (<-c)
	var boxed, okBoxed any
	boxed, okBoxed = <-c
	var own, ownClosed flag
	var d int
	select {
	case d, own = <-c:
	}
	_, ownClosed = <-c
	equal(t, []any{a, okA, b, okB, boxed, okBoxed, d, own, ownClosed}, []any{1, true, 2, true, 3, true, 4, flag(true), flag(false)})
}

func TestSelectEvaluatesOnceAndInOrder(t *testing.T) {
	var log []string
	ready, values := make(chan int, 1), map[string]int{}
	ready <- 7
	channel := func(name string, c chan int) chan int { log = append(log, name); return c }
	word := func(name string) string { log = append(log, name); return name }
	select {
	case values[word("unchosen")] = <-channel("a", nil):
	default:
		t.Error("the default was taken")
	case channel("b", nil) <- len(word("c")):
	case values[word("chosen")] = (<-channel("d", ready)):
	}
	equal(t, []any{log, values}, []any{[]string{"a", "b", "c", "d", "chosen"}, map[string]int{"chosen": 7}})
}

func endsInSelect(c chan int) int {
	select {
	case c := <-c:
		return c
	}
}

func endsInEmptySelect() int { select {} }

func TestBranchesInSelect(t *testing.T) {
	c, turns := make(chan int), ""
	close(c)
outer:
	for i := 0; ; i++ {
	inner:
		select {
		case <-c:
			switch i {
			case 0:
				continue
			case 1:
				break inner
			case 2:
				goto after
			case 4:
				break outer
			}
			break
		}
		turns += "s"
	after:
		turns += fmt.Sprint(i)
	}
	select {
	default:
	}
	select {
	case <-c:
		goto end
	end:
	}
	equal(t, []any{turns, endsInSelect(c)}, []any{"s12s3", 0})
}

func TestSelectTakesAnyReadyCase(t *testing.T) {
	c, self, seen := make(chan int), make(chan int), [2]bool{}
	close(c)
	for range 200 {
		select {
		case <-c:
			seen[0] = true
		case <-c:
			seen[1] = true
		case self <- 1:
			t.Error("it sent to itself")
		case <-self:
		}
	}
	equal(t, seen, [2]bool{true, true})
}

func TestClosedAndNilChannels(t *testing.T) {
	c, blocked, none := make(chan int, 1), make(chan int), chan int(nil)
	close(c)
	go close(blocked)
	equal(t, []string{
		panicOf(func() { c <- 1 }), panicOf(func() { blocked <- 1 }), panicOf(func() { defer close(c) }), panicOf(func() { close(none) }),
		panicOf(func() {
			select {
			case blocked <- 1:
			default:
			}
		}),
	}, []string{"send on closed channel", "send on closed channel", "close of closed channel", "close of nil channel", "send on closed channel"})
}

func TestChannelsKeepOrder(t *testing.T) {
	for size := range 3 {
		c, got := make(chan [3]int, size), []int{}
		go func() {
			defer close(c)
			for i := 0; i < 6; c <- [3]int{2: i} {
				i++
			}
		}()
		var last [3]int
		for last = range c {
			got = append(got, last[2])
		}
		for range c {
			t.Error("a closed channel gave a value")
		}
		equal(t, []any{got, last[2]}, []any{[]int{1, 2, 3, 4, 5, 6}, 6})
	}
}

func pump[C ~chan E, E any](c C, values ...E) (got []E) {
	go func() {
		defer close(c)
		for _, v := range values {
			select {
			case c <- v:
			}
		}
	}()
	got = append(got, <-c)
	for v := range c {
		got = append(got, v)
	}
	return got
}

func closeEither[C chan int | chan string](c C) int { close(c); return len(c) }

func receiveEither[C chan int | <-chan int](c C) int { return <-c }

func TestGenericChannels(t *testing.T) {
	c := make(chan int)
	equal(t, []any{pump(make(named), 1, 2), closeEither(c), receiveEither(c)}, []any{[]int{1, 2}, 0, 0})
}

func TestNamesThatAreHidden(t *testing.T) {
	c := make(chan int, 1)
	close, len, true, false := func(c chan int) { c <- 5 }, func(chan int) int { return 9 }, 1, 0
	close(c)
	select {
	case v, ok := <-c:
		equal(t, []any{v, ok, len(c)}, []any{5, true > false, 9})
	default:
		t.Error("the built-in close was called")
	}
}
