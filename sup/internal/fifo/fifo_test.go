package fifo

import (
	"testing"

	"pgregory.net/rapid"
)

func TestItemsLeaveInTheOrderTheyCame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q Queue[int]
		pushed, popped := 0, 0
		for _, burst := range rapid.SliceOf(rapid.IntRange(-2*largestIdle, 2*largestIdle)).Draw(t, "bursts") {
			for ; burst > 0; burst-- {
				q.Push(pushed)
				pushed++
			}
			for ; burst < 0 && popped < pushed; burst++ {
				if front, item := q.Front(), q.Pop(); front != popped || item != popped {
					t.Fatalf("got %d and %d, want %d", front, item, popped)
				}
				popped++
			}
			if q.Len() != pushed-popped {
				t.Fatalf("the length is %d, want %d", q.Len(), pushed-popped)
			}
		}
	})
}

func TestSweepKeepsTheOrderAndBoundsTheSize(t *testing.T) {
	var q Queue[int]
	stale := func(i int) bool { return i%100 != 0 }
	for i := range 10_000 {
		q.Sweep(stale)
		q.Push(i)
	}
	if q.Len() > 400 {
		t.Errorf("it holds %d items, of which 100 are wanted", q.Len())
	}
	for want := 0; want < 10_000; {
		if got := q.Pop(); got == want {
			want += 100
		} else if !stale(got) {
			t.Fatalf("got %d, want %d", got, want)
		}
	}
}
