package sim

import (
	"time"

	"github.com/supsim/supsim/sim/internal/scheduling"
)

// Never is the deadline that does not come.
const Never = scheduling.Never

// Process is one thread of a simulation. Apart from ID, Now and React, only the process itself may call its methods.
//
// The scheduler may switch to another process between any two things that others can see: a spawn,
// a send, a receive, a link, a kill, an exit. It leaves out switches that no process could observe,
// so a receive and the first action after it are one step.
type Process[M any] struct {
	task  task
	sim   *Sim[M]
	body  func(*Process[M]) error
	react func(*Process[M], *Message[M]) Reaction
}

// Message is what a process receives: a Body that was sent to it, or the Exit of one that it monitors.
type Message[M any] struct {
	From   *Process[M]
	Body   M
	Exit   bool
	Reason error // of an Exit: what From returned, its [*Panic], or the reason that it was killed with
}

// ID numbers the processes of a run from 0, in the order of their spawning.
func (p *Process[M]) ID() int { return int(p.task.id) }

// Now returns the virtual time since the run began.
func (p *Process[M]) Now() time.Duration { return p.sim.core.now }

// Spawn starts a process. What body returns is its exit reason.
func (p *Process[M]) Spawn(body func(*Process[M]) error) *Process[M] {
	p.sim.core.act(&p.task)
	return p.sim.spawn(body)
}

// SpawnLink is Spawn and Link in one step.
func (p *Process[M]) SpawnLink(body func(*Process[M]) error) *Process[M] {
	child := p.Spawn(body)
	p.sim.core.watch(&p.task, &child.task)
	p.sim.core.watch(&child.task, &p.task)
	return child
}

// Monitor asks for an Exit message when other ends, or at once if it has ended. Each call brings one.
func (p *Process[M]) Monitor(other *Process[M]) {
	p.sim.core.check(&p.task) // it needs no step of its own, as the message is the same before and after the end
	p.sim.core.monitor(&p.task, &other.task)
}

// Link makes p and other monitor each other, like two Erlang processes that trap exits.
func (p *Process[M]) Link(other *Process[M]) {
	p.sim.core.act(&p.task)
	p.Monitor(other)
	p.sim.core.watch(&other.task, &p.task)
}

// Kill ends a process at once, with the given reason, unless it has ended. The victim unwinds by a panic,
// so its deferred functions run before Kill returns, but it can no longer act: trying to panics again.
func (p *Process[M]) Kill(victim *Process[M], reason error) {
	p.sim.core.act(&p.task)
	p.sim.core.kill(&p.task, &victim.task, reason)
}

// Alive reports whether other has not ended. Like any read of shared memory, it should follow a Yield.
// A process may ask it of itself while it unwinds, to tell a kill from a panic of its own.
func (p *Process[M]) Alive(other *Process[M]) bool {
	p.sim.core.touch(object{life, uint64(other.task.id)}, reading)
	return other.task.state != ended
}

// Send puts a message in a mailbox. It never blocks, and a message to a process that has ended is dropped.
func (p *Process[M]) Send(to *Process[M], body M) {
	s := p.sim
	s.core.act(&p.task)
	if n := int(s.core.post(&p.task, &to.task, false)); n != 0 {
		if n >= len(s.bodies) {
			s.bodies = append(s.bodies, make([]M, n+1-len(s.bodies))...)
		}
		s.bodies[n] = body
	}
}

// Receive waits for a message. Messages come in the order of their instants, and those of one sender in the
// order of their sending. Among different senders within one instant, the scheduler chooses.
func (p *Process[M]) Receive() Message[M] {
	m, _ := p.ReceiveUntil(Never)
	return m
}

// ReceiveUntil is like Receive, but reports false if the clock reaches the deadline first.
// If a message comes at the very instant of the deadline, the scheduler chooses.
func (p *Process[M]) ReceiveUntil(deadline time.Duration) (m Message[M], ok bool) {
	s, t := p.sim, &p.task
	s.core.sleep(t, deadline, receiving)
	s.core.transfer(t.coroutine, s.core.after(t))
	t.resume()
	ok = s.take(t, &m)
	return m, ok
}

// take fills in the message that has woken t. It reports false for a timeout.
func (s *Sim[M]) take(t *task, m *Message[M]) bool {
	from, n := s.core.receive(t)
	if n == 0 {
		return false
	}
	m.From = s.processes[from]
	if m.Exit = s.core.envelopes[n].exit; m.Exit {
		m.Reason = m.From.task.reason
	} else {
		m.Body = s.bodies[n]
	}
	return true
}

// After returns the deadline that lies d from now. It does not overflow, and it is Never only if d is.
func (p *Process[M]) After(d time.Duration) time.Duration {
	if d == Never {
		return Never
	}
	return p.Now() + min(max(d, 0), Never-1-p.Now())
}

// Sleep waits for d of virtual time. Messages stay in the mailbox.
func (p *Process[M]) Sleep(d time.Duration) {
	s, t := &p.sim.core, &p.task
	s.sleep(t, p.After(d), sleeping)
	s.transfer(t.coroutine, s.after(t))
	t.resume()
}

// Settle waits until the clock has reached at, and no other process can run before time moves on.
// It returns when the next timer is due, or Never if none is set.
func (p *Process[M]) Settle(at time.Duration) (next time.Duration) {
	s, t := &p.sim.core, &p.task
	s.sleep(t, at, settling)
	s.transfer(t.coroutine, s.after(t))
	t.resume()
	return t.deadline
}

// Yield lets the scheduler switch before p uses memory that it shares with other processes.
// No switch comes between that use and p's next action.
func (p *Process[M]) Yield() { p.sim.core.yield(&p.task) }

// Reads tells an [Explorer] that the current step reads the shared memory that key stands for.
// A key must stand for the same thing in every run.
func (p *Process[M]) Reads(key uint64) { p.sim.core.touch(object{memory, key}, reading) }

// Writes is like Reads, for a change. An [Explorer] tries both orders of two steps only if it sees them conflict.
func (p *Process[M]) Writes(key uint64) { p.sim.core.touch(object{memory, key}, writing) }

// Shares is like Writes, for a change that commutes with others of the same class, as additions to a sum do.
func (p *Process[M]) Shares(key uint64, class uint32) {
	p.sim.core.touch(object{memory, key}, firstShared+use(class))
}

// Interchangeable tells an [Explorer] that p does the same, in whichever order it receives the exit of other and
// those of the others that it has declared so, as when it only waits for them all. One order is then tried.
// It has no effect on an exit that has happened.
func (p *Process[M]) Interchangeable(other *Process[M]) { other.task.unordered = &p.task }

// IntN takes a number from 0 to n-1 from the run's [Source].
func (p *Process[M]) IntN(n int) int { return p.sim.core.Choose(n) }

// Halt ends the run at once, and does not return.
func (p *Process[M]) Halt() { p.sim.core.halt(&p.task) }
