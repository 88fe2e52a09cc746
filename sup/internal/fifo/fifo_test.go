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
