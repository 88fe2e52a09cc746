package sim

import (
	"iter"
	"slices"
)

// coroutine runs one task after another.
type coroutine struct {
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	stop   func()

	task     *task
	killer   *coroutine // where to go on when the task has unwound
	nested   bool       // it runs, or waits inside a call that resumed another
	goexited bool
}

// coroutines hands one thread of control around.
type coroutines struct {
	main     coroutine // stands for the caller of Run
	target   *coroutine
	idle     []*coroutine
	goexited bool
}

// transfer passes control from the current coroutine to another, and returns when it comes back,
// or false if current is to end.
//
// A coroutine of iter.Pull can only resume another or yield to its resumer. Going through a central loop
// would cost two switches each time. Resuming the target directly costs one, and so does the way back,
// which is what a request and its reply need; and on average no path costs more than two.
func (cs *coroutines) transfer(current, to *coroutine) bool {
	for cs.target = to; cs.target != current; {
		if target := cs.target; !target.nested {
			target.nested = true
			target.resume()
			continue
		}
		current.nested = false
		if !current.yield(struct{}{}) {
			return false
		}
	}
	return true
}

func (s *scheduler) bind(t *task) {
	var c *coroutine
	if last := len(s.idle) - 1; last >= 0 {
		c, s.idle = s.idle[last], s.idle[:last]
	} else {
		c = s.newCoroutine()
	}
	c.task, t.coroutine = t, c
}

func (s *scheduler) newCoroutine() *coroutine {
	c := new(coroutine)
	c.resume, c.stop = iter.Pull(func(yield func(struct{}) bool) {
		c.yield = yield
		for open := true; open; {
			s.execute(c)
			open = s.transfer(c, s.release(c))
		}
	})
	return c
}

// closeCoroutines ends the idle coroutines, which between runs are all. One that is in a runtime.Goexit
// goes on with it, and so does the caller.
func (cs *coroutines) closeCoroutines() {
	idle := cs.idle
	cs.idle, cs.goexited = nil, false
	for _, c := range slices.Backward(idle) {
		if c.goexited {
			defer c.stop()
		} else {
			c.stop()
		}
	}
}
