package goroutines

import (
	"runtime"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

type mailbox struct {
	messages queue
	wake     chan struct{}
	waiting  bool
}

// alarm wakes a receiver, unless it is nil. The sender rings it after unlocking the mailbox, as the receiver needs that lock next.
type alarm chan<- struct{}

func (a alarm) ring() {
	select {
	case a <- struct{}{}:
	default:
	}
}

func (b *mailbox) alarm() alarm {
	if !b.waiting {
		return nil
	}
	b.waiting = false
	return b.wake
}

func (b *mailbox) discard() {
	b.messages = queue{}
	b.alarm().ring()
}

func (p *process) deliver(m *driver.Message) {
	m.SetArrival(p.scheduler.now())
	p.mu.Lock()
	switch {
	case m.Kind == driver.Signal:
		p.cutShort(running, m.Reason)
	case m.Kind == driver.Hurry && p.progress.Load()&acked == 0:
		p.cutShort(starting, m.Reason)
	case m.Kind == driver.Request && p.extras != nil:
		p.extras.messages.sweep()
	}
	slot, wake := p.post()
	if slot != nil {
		*slot = *m
	}
	p.mu.Unlock()
	wake.ring()
}

// post returns the place for a new message, or nil if the process is dead. The caller holds mu.
// The caller fills the message in place, which keeps a copy of it off the sender's stack.
func (p *process) post() (*driver.Message, alarm) {
	if p.dead {
		return nil, nil
	}
	x := p.more()
	return x.messages.extend(), x.alarm()
}

func (s *self) Receive(deadline time.Duration) (driver.Message, bool) {
	p := (*process)(s)
	for {
		p.mu.Lock()
		if p.dead {
			p.mu.Unlock()
			runtime.Goexit()
		}
		x := p.more()
		if x.messages.size > 0 {
			m := x.messages.pop()
			p.mu.Unlock()
			return m, true
		}
		if x.wake == nil {
			x.wake = make(chan struct{}, 1)
		}
		x.waiting = true
		p.mu.Unlock()

		if deadline == driver.Never {
			<-x.wake
		} else if !p.scheduler.await(x.wake, deadline) {
			return driver.Message{}, false
		}
	}
}

// await reports whether wake came before the deadline.
func (s *scheduler) await(wake <-chan struct{}, deadline time.Duration) bool {
	now := s.now()
	if now >= deadline {
		return false
	}
	timer := s.Clock.Timer(deadline - now)
	defer timer.Stop()
	// A mock clock may have jumped past the deadline while the timer was being set.
	if s.now() >= deadline {
		return false
	}
	select {
	case <-wake:
		return true
	case <-timer.C:
		return false
	}
}
