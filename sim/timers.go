package sim

import "time"

// timerHeap holds the tasks that wait for a deadline, the earliest first.
// It does without container/heap, which would allocate for each timer.
type timerHeap []timer

type timer struct {
	due  time.Duration
	step int // timers of one instant fire in the order in which they were set
	task *task
}

func (a *timer) before(b *timer) bool { return a.due < b.due || a.due == b.due && a.step < b.step }

func (h timerHeap) next() time.Duration {
	if len(h) == 0 {
		return Never
	}
	return h[0].due
}

func (h *timerHeap) push(t *task, step int) {
	*h = append(*h, timer{})
	h.place(len(*h)-1, timer{t.deadline, step, t})
}

func (h *timerHeap) pop() *task {
	t := (*h)[0].task
	h.cut(t)
	return t
}

func (h *timerHeap) remove(t *task) {
	if t.timer != 0 {
		h.cut(t)
	}
}

func (h *timerHeap) cut(t *task) {
	hole, last := int(t.timer-1), len(*h)-1
	moved := (*h)[last]
	*h, t.timer = (*h)[:last], 0
	if hole != last {
		h.place(hole, moved)
	}
}

// place moves a hole up or down to where x belongs, and puts x in it.
func (h timerHeap) place(hole int, x timer) {
	for parent := (hole - 1) / 2; hole > 0 && x.before(&h[parent]); parent = (hole - 1) / 2 {
		h.set(hole, h[parent])
		hole = parent
	}
	for child := 2*hole + 1; child < len(h); child = 2*hole + 1 {
		if child+1 < len(h) && h[child+1].before(&h[child]) {
			child++
		}
		if !h[child].before(&x) {
			break
		}
		h.set(hole, h[child])
		hole = child
	}
	h.set(hole, x)
}

func (h timerHeap) set(i int, x timer) { h[i], x.task.timer = x, int32(i+1) }
