package sim

import (
	"runtime/debug"
	"time"
)

// Reaction is how a process goes on after a step that it has taken without a stack. See [Process.React].
type Reaction struct {
	Ends     bool          // with Reason
	RunBody  bool          // its body takes over for good, within the same step
	Deadline time.Duration // if it does neither, it waits for a message until then, which may be [Never]
	Reason   error
}

// React has a process that has just been spawned take its steps by calls of react, in place of its body. Such a step
// borrows the stack of another process, which saves two switches. The choices of a run stay the same.
//
// The first call has no message, and each later one has the next, or none at a deadline.
// The message is valid only during the call. A call may act once or end the process, but not wait, kill or halt.
//
// It is the spawner that calls React, before it does anything else. React panics if p has taken a step.
func (p *Process[M]) React(react func(p *Process[M], m *Message[M]) Reaction) {
	if t := &p.task; t.coroutine != nil || t.reacts || t.state != runnable {
		panic("sim: React was called on a process that has begun: call it once, right after Spawn")
	}
	p.react, p.task.reacts = react, true
}

// SettleWhile is [Process.Settle] in a loop that needs no switch. Each time the wait is over, step is called with
// what Settle would return, and says whether to settle again, and until when. It has the limits of a call under
// [Process.React].
func (p *Process[M]) SettleWhile(at time.Duration, step func(next time.Duration) (at time.Duration, again bool)) {
	s, t := &p.sim.core, &p.task
	s.sleep(t, at, settling)
	t.needsStack()
	t.reacts, t.settled = true, step
	s.transfer(t.coroutine, s.next())
	t.resume()
}

// settleAgain takes a step of t under SettleWhile, unless it reports false, which leaves the rest to its body.
func (s *scheduler) settleAgain(t *task) (taken bool) {
	returned := false
	defer func() {
		if returned {
			return
		}
		// The stack is another's, so the panic cannot unwind t.
		if value := recover(); value != nil {
			s.stop(&Panic{value, debug.Stack()})
			taken = true
		}
	}()
	t.state = runnable
	at, again := t.settled(t.deadline)
	if t.reacts = again; again {
		s.sleep(t, at, settling)
	}
	returned = true
	return again
}

// react takes a step of t, unless it reports false, which leaves that to its body.
func (s *Sim[M]) react(t *task) (taken bool) {
	if t.state == settling {
		return s.core.settleAgain(t)
	}
	p, returned := s.processes[t.id], false
	defer func() {
		if returned {
			return
		}
		if value := recover(); value != nil {
			s.core.withdraw(t)
			s.core.crash(t, &Panic{value, debug.Stack()})
			taken = true
		}
	}()
	var m *Message[M]
	if t.state == receiving {
		t.state, s.reactedTo, m = runnable, Message[M]{}, &s.reactedTo
		if !s.take(t, m) {
			m = nil
		}
	}
	switch reaction := p.react(p, m); {
	case reaction.RunBody:
		t.reacts = false
	case reaction.Ends:
		s.core.act(t)
		s.core.end(t, reaction.Reason)
	default:
		s.core.sleep(t, reaction.Deadline, receiving)
	}
	returned = true
	return t.reacts
}

// needsStack refuses what only a process with a coroutine can do.
func (t *task) needsStack() {
	if t.reacts {
		panic("sim: a process waited, killed, halted or acted twice while it reacted: set RunBody first")
	}
}
