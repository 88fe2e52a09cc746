package sim

import (
	"fmt"
	"runtime/debug"
)

// Panic is the exit reason of a process that panicked.
type Panic struct {
	Value any
	Stack []byte
}

func (p *Panic) Error() string {
	return fmt.Sprintf("sim: a process panicked: %v\n%s", p.Value, p.Stack)
}

// unwinding is the panic that takes a killed task off its coroutine.
type unwinding struct{}

// watch is one entry of a task's list of those that monitor it.
type watch struct{ watcher, next int32 }

func refuseCall(t *task) {
	if t.state == ended {
		panic(unwinding{})
	}
	panic("sim: a process called a method of another: each must act through its own *Process")
}

func (s *scheduler) watch(watcher, t *task) {
	s.watches = append(s.watches, watch{watcher.id, t.watchers})
	t.watchers = int32(len(s.watches) - 1)
}

func (s *scheduler) monitor(watcher, t *task) {
	s.touch(object{life, uint64(t.id)}, reading)
	if t.state == ended {
		s.post(t, watcher, true)
	} else {
		s.watch(watcher, t)
	}
}

// release frees c of its task, which has ended, and returns the coroutine that goes on.
func (s *scheduler) release(c *coroutine) *coroutine {
	c.task.coroutine = nil
	s.idle = append(s.idle, c)
	if killer := c.killer; killer != nil {
		c.killer = nil
		return killer
	}
	return s.next()
}

// execute runs the task that c is bound to.
func (s *scheduler) execute(c *coroutine) {
	t, returned := c.task, false
	defer func() {
		if returned {
			return
		}
		switch value := recover(); {
		case value == nil:
			s.goexit(c)
		case t.state != ended:
			s.crash(t, &Panic{value, debug.Stack()})
		}
	}()
	reason := s.body(t)
	if t.state != ended {
		s.act(t)
		s.end(t, reason)
	}
	returned = true
}

// crash ends a task in the step that panicked. A panic that no live process monitors ends the run.
func (s *scheduler) crash(t *task, reason *Panic) {
	heard := false
	for i := t.watchers; i != 0 && !heard; i = s.watches[i].next {
		watcher := s.tasks[s.watches[i].watcher]
		s.touch(object{life, uint64(watcher.id)}, reading)
		heard = watcher != t && watcher.state != ended
	}
	s.end(t, reason)
	if !heard {
		s.stop(reason)
	}
}

// goexit passes a runtime.Goexit, such as a test's FailNow, on to the caller of Run, once the others have unwound.
func (s *scheduler) goexit(c *coroutine) {
	c.task.state, c.goexited, s.goexited = ended, true, true
	s.stop(nil)
	s.idle = append(s.idle, c)
	next := c.killer
	if next == nil {
		next = &s.main
	}
	s.transfer(c, next)
}

func (s *scheduler) end(t *task, reason error) {
	t.state, t.reason = ended, reason
	s.alive--
	s.touch(object{life, uint64(t.id)}, writing)
	s.discard(&t.mailbox)
	for i := t.watchers; i != 0; i = s.watches[i].next {
		s.post(t, s.tasks[s.watches[i].watcher], true)
	}
}

// withdraw makes sure that t is not picked again.
func (s *scheduler) withdraw(t *task) {
	if t.queued {
		s.ready.promote(s.ready.index(t))
		s.ready.popFront()
	}
	s.timers.Cancel(&t.timer)
}

func (s *scheduler) kill(killer, t *task, reason error) {
	killer.needsStack()
	if t.state == ended {
		s.touch(object{life, uint64(t.id)}, reading)
		return
	}
	if s.explorer != nil {
		s.explorer.killed(t.id)
	}
	s.withdraw(t)
	t.killed = true
	s.end(t, reason)
	if t == killer {
		panic(unwinding{})
	}
	s.unwind(t, killer.coroutine)
}

// unwind takes a task that has just been ended off its coroutine, and comes back to the current one.
func (s *scheduler) unwind(t *task, current *coroutine) {
	if c := t.coroutine; c != nil {
		running := s.running
		c.killer, s.running = current, t
		s.transfer(current, c)
		s.running = running
	}
}

func (s *scheduler) halt(t *task) {
	s.check(t)
	t.needsStack()
	s.stop(nil)
	s.transfer(t.coroutine, s.next())
	t.resume()
}

func (s *scheduler) stop(err error) {
	s.over, s.err = true, err
	s.touch(object{kind: everything}, writing)
}
