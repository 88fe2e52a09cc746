package sim

import (
	"cmp"
	"time"

	"github.com/supsim/supsim/sim/internal/scheduling"
)

// scheduler is all of a [Sim] that does not depend on the type of its messages.
// It has no thread of its own: the process that stops running picks the next.
type scheduler struct {
	chooser
	coroutines
	envelopeStore
	ready    readyQueue
	timers   scheduling.Timers[task]
	settlers []*task // they wait until ready is empty
	watches  []watch // entry 0 ends a list

	body     func(*task) error
	react    func(*task) bool
	tasks    []*task
	spawned  int
	alive    int
	running  *task
	progress progress // of the running task's step

	now      time.Duration
	steps    int
	maxSteps int
	over     bool
	err      error
}

// task is all of a [Process] that does not depend on the type of its messages.
type task struct {
	id        int32
	state     state
	reacts    bool // it takes its steps without a coroutine
	killed    bool
	queued    bool // it is in the ready queue, at slot
	slot      uint32
	timer     scheduling.Timer[task]
	watchers  int32
	unordered *task // the one that has declared its exit interchangeable, if any
	priority  int64 // under PCT
	deadline  time.Duration
	coroutine *coroutine // nil until its first step
	settled   func(next time.Duration) (at time.Duration, again bool)
	reason    error
	mailbox   mailbox
}

// state is what a task does when it is next picked.
type state uint8

const (
	runnable state = iota
	receiving
	sleeping
	settling
	ended
)

// progress is how much of a step others can have seen. A step holds one action at most.
type progress uint8

const (
	unseen progress = iota
	yielded
	acted
)

func (s *scheduler) begin(choices Source, maxSteps int) {
	if s.running != nil {
		panic("sim: Run was called during a run of the same Sim")
	}
	s.useSource(choices)
	s.resetEnvelopes()
	s.ready.head, s.ready.tail = 0, 0
	s.timers.Retain(func(*task) bool { return false })
	s.settlers, s.watches = s.settlers[:0], append(s.watches[:0], watch{})
	s.spawned, s.alive, s.now, s.steps, s.over, s.err = 0, 0, 0, 0, false, nil
	s.maxSteps = cmp.Or(maxSteps, defaultMaxSteps)
}

func (s *scheduler) admit(t *task) {
	t.id, t.state, t.watchers, t.coroutine, t.reason = int32(s.spawned), runnable, 0, nil, nil
	t.unordered, t.reacts, t.killed = nil, false, false
	t.mailbox.reset()
	s.spawned++
	if s.alive++; s.alive > len(s.ready.ring) {
		s.ready.grow()
	}
	if s.PCT != nil {
		t.priority = s.PCT.NewPriority()
	}
	if s.explorer != nil {
		s.explorer.spawned()
	}
	s.ready.pushBack(t)
}

func (s *scheduler) run() error {
	s.main.nested = true
	s.transfer(&s.main, s.next())
	s.over, s.explorer = true, nil
	for _, t := range s.tasks[:s.spawned] {
		if t.state != ended {
			t.state = ended
			s.unwind(t, &s.main)
		}
	}
	s.running = nil
	if s.goexited {
		s.closeCoroutines()
	}
	return s.err
}

// act comes before whatever t does to another task.
func (s *scheduler) act(t *task) { s.reach(t, acted) }

func (s *scheduler) yield(t *task) { s.reach(t, yielded) }

// reach is a scheduling point. If t's step has already yielded or acted as far as point, the step ends, and t goes to
// the front of the queue, so that the default choice is to let it continue.
func (s *scheduler) reach(t *task, point progress) {
	s.check(t)
	if s.progress >= point {
		s.ready.pushFront(t)
		s.transfer(t.coroutine, s.after(t))
		t.resume()
	}
	s.progress = point
}

func (s *scheduler) check(t *task) {
	if s.running != t || t.state == ended {
		refuseCall(t)
	}
}

// resume is called when transfer returns, which is when t has been picked again or killed. It is not part of
// transfer, because the processor mispredicts the return from each frame that a switch has left on the stack.
func (t *task) resume() {
	if t.state == ended {
		panic(unwinding{})
	}
	t.state = runnable
}

// after ends a step of t, and returns the coroutine to switch to.
func (s *scheduler) after(t *task) *coroutine {
	t.needsStack()
	return s.next()
}

// next picks tasks, and runs their steps in place while they need no coroutine. It returns the coroutine of the first
// that does, or main if the run is over.
func (s *scheduler) next() *coroutine {
	for !s.over && (s.ready.len() > 0 || s.advance()) {
		if s.steps == s.maxSteps {
			s.err = ErrMaxSteps
			if e, ok := s.Source.(*Explorer); ok {
				e.reduction.partial = true
			}
			break
		}
		s.steps++
		if s.ready.len() > 1 || s.explorer != nil {
			s.ready.promote(s.pick())
		}
		t := s.ready.popFront()
		s.running, s.progress = t, unseen
		if t.reacts && s.react(t) {
			continue
		}
		if t.coroutine == nil {
			s.bind(t)
		}
		return t.coroutine
	}
	return &s.main
}

// advance finds something to run when nothing is ready: those that settle, or else the next timers.
func (s *scheduler) advance() bool {
	if s.explorer != nil {
		s.explorer.barrier()
	}
	for s.ready.len() == 0 {
		switch {
		case len(s.settlers) > 0:
			for _, t := range s.settlers {
				if t.state != ended {
					t.deadline = s.timers.Next()
					s.ready.pushBack(t)
				}
			}
			s.settlers = s.settlers[:0]
		case s.timers.Next() != Never:
			for s.now = s.timers.Next(); s.timers.Next() == s.now; {
				s.expire(s.timers.Pop())
			}
		default:
			if s.alive > 0 {
				s.err = ErrDeadlock
			}
			return false
		}
	}
	return true
}

func (s *scheduler) expire(t *task) {
	if t.state == settling {
		s.settlers = append(s.settlers, t)
	} else {
		s.ready.pushBack(t)
	}
}

// sleep has t wait in the given state until a deadline, or until something else wakes it.
func (s *scheduler) sleep(t *task, deadline time.Duration, as state) {
	s.check(t)
	t.state, t.deadline = as, deadline
	switch {
	case as == receiving && !t.mailbox.empty():
		s.ready.pushFront(t)
	case deadline <= s.now:
		s.expire(t)
	case deadline != Never:
		s.timers.Set(&t.timer, deadline)
	}
}

func (s *scheduler) touch(o object, how use) {
	if s.explorer != nil {
		s.explorer.touch(o, how)
	}
}
