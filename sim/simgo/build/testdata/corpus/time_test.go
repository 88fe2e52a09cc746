package corpus

import (
	"context"
	crand "crypto/rand"
	"io"
	old "math/rand"
	"math/rand/v2"
	"testing"
	"time"
)

const tick = time.Millisecond

func fired[T any](c <-chan T) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func TestTimers(t *testing.T) {
	began := time.Now()
	due, stale, never := time.NewTimer(tick), time.NewTimer(tick), time.NewTimer(1<<63-1)
	time.Sleep(tick)
	var stopper interface{ Stop() bool } = never
	equal(t, []bool{fired(due.C), due.Stop(), stale.Reset(time.Hour), fired(stale.C), stopper.Stop(), never.Stop(), fired(time.After(0))},
		[]bool{true, false, true, false, true, false, true})

	calls := make(chan int)
	again := time.AfterFunc(tick, func() { calls <- 1 })
	<-calls
	equal(t, again.Reset(tick), false)
	<-calls

	ticker := time.NewTicker(time.Hour)
	ticker.Reset(tick)
	first, second := <-ticker.C, <-ticker.C
	ticker.Stop()
	time.Sleep(2 * tick)
	equal(t, []bool{second.After(first), fired(ticker.C), time.Since(began) >= 7*tick, time.Until(began) < 0, time.Tick(0) == nil},
		[]bool{true, false, true, true, true})
}

type key struct{}

// foreign is a context of another make.
type foreign struct {
	context.Context
	done chan struct{}
}

func (f foreign) Done() <-chan struct{} { return f.done }

func (f foreign) Err() error {
	if fired(f.done) {
		return io.ErrClosedPipe
	}
	return nil
}

func TestAContextEndsWithItsParent(t *testing.T) {
	parent, cancel := context.WithCancelCause(context.Background())
	child, stop := context.WithTimeout(context.WithValue(parent, key{}, 1), time.Hour)
	defer stop()
	apart, stopApart := context.WithCancel(context.WithoutCancel(child))
	ran := make(chan int)
	stopRun, stopOther := context.AfterFunc(child, func() { close(ran) }), context.AfterFunc(child, func() { t.Error("it was stopped") })
	equal(t, []bool{stopOther(), stopOther()}, []bool{true, false})
	cancel(io.EOF)
	late, stopLate := context.WithCancel(child)
	defer stopLate()
	equal(t, []any{child.Err(), context.Cause(child), context.Cause(late), apart.Err(), apart.Value(key{}), context.Cause(context.WithoutCancel(child))},
		[]any{context.Canceled, io.EOF, io.EOF, nil, 1, nil})
	<-ran
	stopApart()
	equal(t, []any{stopRun(), context.Cause(apart)}, []any{false, context.Canceled})

	other := foreign{context.Background(), make(chan struct{})}
	below, stopBelow := context.WithCancel(other)
	defer stopBelow()
	close(other.done)
	<-below.Done()
	equal(t, below.Err(), io.ErrClosedPipe)
}

func TestDeadlines(t *testing.T) {
	first, stop := context.WithTimeoutCause(context.Background(), tick, io.EOF)
	defer stop()
	second, stop := context.WithTimeout(first, time.Hour)
	defer stop()
	past, stop := context.WithDeadline(context.Background(), time.Now().Add(-tick))
	defer stop()
	equal(t, past.Err(), context.DeadlineExceeded)
	<-second.Done()
	a, _ := first.Deadline()
	b, _ := second.Deadline()
	equal(t, []any{second.Err(), context.Cause(second), a.Equal(b)}, []any{context.DeadlineExceeded, io.EOF, true})
}

var draw = old.Intn

func TestChance(t *testing.T) {
	seen, bytes := map[int]bool{}, make([]byte, 16)
	for range 300 {
		seen[draw(3)], seen[3+rand.IntN(3)], seen[6+int(rand.N(uint8(3)))] = true, true, true
	}
	n, _ := io.ReadFull(crand.Reader, bytes)
	equal(t, []any{len(seen), n, crand.Text() != crand.Text(), old.New(old.NewSource(1)).Intn(100)}, []any{9, 16, true, 81})
}

func TestTheChannelOfATimerShowsNoBuffer(t *testing.T) {
	timer, ticker := time.NewTimer(tick), time.NewTicker(tick)
	defer ticker.Stop()
	time.Sleep(3 * tick)
	equal(t, []int{len(timer.C), cap(timer.C), len(ticker.C), cap(ticker.C)}, []int{0, 0, 0, 0})
	equal(t, []bool{fired(timer.C), fired(timer.C), fired(ticker.C)}, []bool{true, false, true})
}

// expired claims an end that its parent has not had.
type expired struct{ context.Context }

func (expired) Err() error { return context.DeadlineExceeded }

func TestWithoutCancelHidesACause(t *testing.T) {
	outer, cancel := context.WithCancelCause(context.Background())
	cancel(io.EOF)
	detached := context.WithoutCancel(outer)
	inner, cancelInner := context.WithTimeout(detached, 0)
	defer cancelInner()
	equal(t, []error{context.Cause(detached), context.Cause(inner), context.Cause(expired{detached}), context.Cause(expired{outer})},
		[]error{nil, context.DeadlineExceeded, context.DeadlineExceeded, io.EOF})
}

func TestPollingWaitsForATimer(t *testing.T) {
	for timer := time.NewTimer(tick); !fired(timer.C); {
	}
}
