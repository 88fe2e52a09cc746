package simgo

import (
	"fmt"
	"runtime"
)

// coroutine runs one task after another, which spares them the growing of a stack.
type coroutine struct {
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	stop   func()

	task   *task
	exited bool       // by runtime.Goexit
	probe  *[]uintptr // if set, it is resumed only to put its stack there
}

// switchTo returns when the running task is picked again. Every switch goes by way of the program's own goroutine.
func switchTo(next *task) {
	t := s.running
	s.running, s.streak, s.loops = next, 0, 0
	switch {
	case t == next:
	case t == &s.main && s.active:
		resumeOthers()
	case t == &s.main:
		// Packages are initialized on a locked thread, and a coroutine that is made there could never leave it.
		done := make(chan struct{})
		go func() {
			defer close(done)
			resumeOthers()
		}()
		<-done
	default:
		c := t.coroutine
		for c.yield(struct{}{}); c.probe != nil; c.yield(struct{}{}) {
			*c.probe = stack()
		}
		if s.ending {
			runtime.Goexit()
		}
	}
}

func resumeOthers() {
	for s.running != &s.main {
		resume(s.running)
	}
}

func resume(t *task) {
	if t.coroutine == nil {
		if last := len(s.idle) - 1; last >= 0 {
			t.coroutine, s.idle = s.idle[last], s.idle[:last]
		} else {
			t.coroutine = new(coroutine)
			t.coroutine.resume, t.coroutine.stop = pull(t.coroutine.serve)
		}
		t.coroutine.task = t
	}
	c := t.coroutine
	orderResume(t)
	c.resume()
	if orderResume(t); c.exited {
		go c.stop() // iter.Pull passes the Goexit on to whoever resumes it last
	}
}

func (c *coroutine) serve(yield func(struct{}) bool) {
	c.yield = yield
	defer func() {
		c.exited = true
		c.finish()
	}()
	for {
		if c.execute(); Racing { // the next task would seem to come after this one
			return
		}
		s.idle = append(s.idle, c)
		c.finish()
	}
}

func (c *coroutine) execute() {
	defer func() {
		if value := recover(); value != nil && !s.ending {
			conclude(Outcome{Ending: Panicked, What: fmt.Sprint("panic: ", value), Goroutines: []Goroutine{{Stack: stack()}}})
		}
	}()
	acquire(c.task)
	point()
	c.task.begun = true
	c.task.body()
}

func (c *coroutine) finish() {
	c.task.retire()
	c.task.body, c.task.coroutine, c.task = nil, nil, nil
	s.streak, s.loops = 0, 0
	if s.ending {
		s.running = &s.main
	} else {
		s.running = pick()
	}
	c.yield(struct{}{})
}
