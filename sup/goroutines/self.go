package goroutines

import (
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// self is a process as its own goroutine sees it.
type self process

func (s *self) Process() driver.Process { return (*process)(s) }
func (s *self) Now() time.Duration      { return s.scheduler.now() }
func (s *self) Random() float64         { return rand.Float64() }

func (s *self) Spawn(start driver.Start) driver.Process {
	s.acting.Lock()
	defer s.acting.Unlock()
	if s.dead {
		runtime.Goexit()
	}
	child := &process{tag: start.Tag, again: start.Again}
	kept := (*process)(s).adopt(child, start.Link)
	*kept = start
	child.launch(kept)
	return child
}

// Ack is in two parts to keep the stack shallow. A worker whose stack outgrows the first 2 kB
// takes twice the memory, and twice as long to restart.
func (s *self) Ack(info any) { s.ack(info).ring() }

//go:noinline
func (s *self) ack(info any) alarm {
	s.acting.Lock()
	defer s.acting.Unlock()
	if s.dead || s.progress.Load()&acked != 0 {
		return nil
	}
	if observer := s.scheduler.Observer; observer != nil {
		observer.Acked(s.Process())
	}
	s.progress.Or(acked)
	if s.parent == nil {
		s.port.deliver(driver.Ack, s.Process(), info)
		return nil
	}
	s.parent.mu.Lock()
	if s.reader == (*process)(s) {
		*s.start, s.reader = driver.Start{}, nil
	}
	m, wake := s.parent.post()
	if m != nil {
		m.Kind, m.From, m.Body = driver.Ack, s.Process(), info
	}
	s.parent.mu.Unlock()
	return wake
}

func (s *self) Send(to driver.Process, m driver.Message) {
	s.acting.Lock()
	defer s.acting.Unlock()
	if !s.dead {
		m.From = s.Process()
		to.(*process).deliver(&m)
	}
}

func (s *self) Reply(to driver.Port) {
	s.acting.Lock()
	defer s.acting.Unlock()
	if !s.dead {
		to.(*port).deliver(driver.Ack, s.Process(), nil)
	}
}

func (s *self) Kill(p driver.Process, reason error) {
	victim := p.(*process)
	// Holding the lock for any but a child could deadlock with a victim that kills back.
	if victim.parent == (*process)(s) {
		s.acting.Lock()
		defer s.acting.Unlock()
	}
	if (*process)(s).Alive() {
		victim.end(reason)
	}
}

func (s *self) AtExit(f func()) {
	s.mu.Lock()
	dead := s.dead
	if !dead {
		x := (*process)(s).more()
		x.atExit = append(x.atExit, f)
	}
	s.mu.Unlock()
	if dead {
		f()
	}
}
