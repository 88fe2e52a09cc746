package goroutines

import (
	"runtime"
	"time"

	"github.com/supsim/supsim/sup/driver"
	"github.com/supsim/supsim/sup/internal/fifo"
)

type mailbox struct {
	messages fifo.Queue[driver.Message]
	wake     chan struct{}
	waiting  bool
}

func (b *mailbox) rouse() {
	if b.waiting {
		b.waiting = false
		select {
		case b.wake <- struct{}{}:
		default:
		}
	}
}

func (b *mailbox) discard() {
	b.messages = fifo.Queue[driver.Message]{}
	b.rouse()
}

func (p *process) deliver(m *driver.Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.dead {
		return
	}
	switch {
	case m.Kind == driver.Signal:
		p.cutShort(driver.Running, m.Reason)
	case m.Kind == driver.Hurry && !p.acked:
		p.cutShort(driver.Starting, m.Reason)
	}
	p.post(m)
}

// post adds to the mailbox of a live process. The caller holds mu.
func (p *process) post(m *driver.Message) {
	x := p.more()
	x.messages.Push(*m)
	p.idle = false
	x.rouse()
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
		if x.messages.Len() > 0 {
			m := x.messages.Pop()
			p.mu.Unlock()
			return m, true
		}
		if x.wake == nil {
			x.wake = make(chan struct{}, 1)
		}
		x.waiting, p.idle = true, deadline == driver.Never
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
