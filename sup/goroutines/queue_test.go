package goroutines

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/sup/driver"
)

// numbered is the body of a request, of which all but one in a hundred are withdrawn.
type numbered int

func (n numbered) Withdrawn() bool { return n%100 != 0 }

func TestMessagesLeaveInTheOrderTheyCame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q queue
		pushed, popped := 0, 0
		for _, burst := range rapid.SliceOf(rapid.IntRange(-2*largestIdle, 2*largestIdle)).Draw(t, "bursts") {
			for ; burst > 0; burst-- {
				q.extend().Body = pushed
				pushed++
			}
			for ; burst < 0 && popped < pushed; burst++ {
				if got := q.pop().Body; got != popped {
					t.Fatalf("got %v, want %d", got, popped)
				}
				popped++
			}
			if q.size != pushed-popped {
				t.Fatalf("the size is %d, want %d", q.size, pushed-popped)
			}
		}
	})
}

func TestSweepKeepsTheOrderAndBoundsTheSize(t *testing.T) {
	var q queue
	for i := range numbered(10_000) {
		q.sweep()
		*q.extend() = driver.Message{Kind: driver.Request, Body: i}
	}
	if q.size > 400 {
		t.Errorf("it holds %d messages, of which 100 are wanted", q.size)
	}
	for want := numbered(0); want < 10_000; {
		if got := q.pop(); got.Body == want {
			want += 100
		} else if !got.Withdrawn() {
			t.Fatalf("got %v, want %d", got.Body, want)
		}
	}
}
