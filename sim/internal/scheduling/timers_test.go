package scheduling

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

type owner struct {
	timer    Timer[owner]
	deadline time.Duration
	kept     bool
}

func TestTimersFireByDeadlineAndThenInOrderOfSetting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var timers Timers[owner]
	var want []*owner
	for range 500 {
		o := &owner{deadline: time.Duration(random.IntN(20)), kept: random.IntN(4) > 0}
		o.timer.Owner = o
		timers.Set(&o.timer, o.deadline)
		want = append(want, o)
		if i := random.IntN(3 * len(want)); i < len(want) {
			if !timers.Cancel(&want[i].timer) || timers.Cancel(&want[i].timer) {
				t.Fatal("a timer must be cancelled exactly once")
			}
			want = slices.Delete(want, i, i+1)
		}
	}
	want[0].kept, want[0].timer.index = true, 1000 // as when simgo restores a variable that holds a timer
	timers.Retain(func(o *owner) bool { return o.kept })
	want = slices.DeleteFunc(want, func(o *owner) bool { return !o.kept })
	slices.SortStableFunc(want, func(a, b *owner) int { return cmp.Compare(a.deadline, b.deadline) })
	for i, o := range want {
		if timers.Next() != o.deadline || timers.Pop() != o {
			t.Fatalf("timer %d is out of order", i)
		}
	}
	if timers.Next() != Never {
		t.Error("a timer is left")
	}
}
