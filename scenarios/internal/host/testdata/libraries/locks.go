package libraries

import (
	"context"
	"sync"

	"github.com/supsim/supsim/scenarios/impl/inproc"
)

type monitor struct {
	sync.Mutex
	changed  sync.Cond
	failed   []*child
	stopping bool

	stats    sync.RWMutex
	restarts int
}

// locks waits on a condition.
func locks(ctx context.Context, p *inproc.Process, children []*child) {
	m := new(monitor)
	m.changed.L = m
	for _, c := range children {
		m.start(c)
	}
	p.Ready()
	context.AfterFunc(ctx, func() {
		if fault != "signal-without-lock" {
			m.Lock()
			defer m.Unlock()
		}
		m.stopping = true
		m.changed.Broadcast()
	})
	for c := m.next(); c != nil; c = m.next() {
		m.stats.Lock()
		m.restarts++
		m.stats.Unlock()
		m.start(c)
	}
	stopAll(children)
}

func (m *monitor) start(c *child) {
	c.start(func(err error) {
		if c.restartsAfter(err) && m.mayRestart() {
			m.Lock()
			defer m.Unlock()
			m.failed = append(m.failed, c)
			m.changed.Signal()
		}
	})
}

func (m *monitor) mayRestart() bool {
	if fault == "recursive-read-lock" {
		m.stats.RLock()
		defer m.stats.RUnlock()
	}
	m.stats.RLock()
	defer m.stats.RUnlock()
	return m.restarts >= 0
}

func (m *monitor) next() (c *child) {
	m.Lock()
	defer m.Unlock()
	for len(m.failed) == 0 && !m.stopping {
		if fault == "check-then-wait" {
			m.Unlock()
			m.Lock()
		}
		m.changed.Wait()
	}
	if !m.stopping {
		c, m.failed = m.failed[0], m.failed[1:]
	}
	return c
}
