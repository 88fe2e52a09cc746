package simgo

import (
	"sync"
	"time"
	"unsafe"
)

// word serves to give each type the size of the one that it stands for.
const word = unsafe.Sizeof(uintptr(0))

// Mutex is sync.Mutex.
type Mutex struct {
	_        uint32
	locked   bool
	starving bool // the next Unlock hands it to the goroutine that has waited longest
	waiters  waitQueue
}

// Lock waits for the mutex. As in Go, a newcomer may get it before one that has waited, but not for over 1 ms.
func (m *Mutex) Lock() {
	// Work takes no virtual time, so many lost turns count as that long too.
	const maxWait, maxTurns = time.Millisecond, 32
	before(m)
	for began, turns := s.now, 0; m.locked; turns++ {
		starves := s.now-began > maxWait || turns > maxTurns
		m.starving = m.starving || starves
		if handed := m.waiters.waitAt("to lock a mutex", starves); handed {
			m.starving = m.waiters.used && s.now-began > maxWait
			break
		}
	}
	m.locked = true
	acquire(m)
}

// TryLock takes the mutex if it is free.
func (m *Mutex) TryLock() bool {
	before(m)
	free := !m.locked
	if m.locked = true; free {
		acquire(m)
	}
	return free
}

// Unlock frees the mutex.
func (m *Mutex) Unlock() {
	if triesLocks {
		yield()
	}
	m.release()
	yield()
}

func (m *Mutex) release() {
	if !m.locked {
		fatal("fatal error: sync: unlock of unlocked mutex")
	}
	publish(m)
	s.running.used = unsafe.Pointer(m)
	m.starving = m.waiters.wakeOne(m.starving) && m.starving
	m.locked = m.starving
}

// triesLocks says that some code calls TryLock. Only such code could observe a switch just before an Unlock.
var triesLocks bool

// TriesLocks declares that a package calls TryLock or TryRLock.
func TriesLocks() bool {
	triesLocks = true
	return true
}

// Exclusive is a mutex whose holder is never preempted. A test's own bookkeeping then adds few choices.
type Exclusive struct{ mutex Mutex }

// Lock waits for the mutex.
func (e *Exclusive) Lock() {
	e.mutex.Lock()
	s.running.exclusive++
}

// Unlock frees the mutex.
func (e *Exclusive) Unlock() {
	s.running.exclusive--
	e.mutex.release()
	yield()
}

// RWMutex is sync.RWMutex. As in Go, a writer that waits holds new readers back.
type RWMutex struct {
	writers        Mutex
	readers, later int32
	_              uint32
	writing        bool // or waiting for the readers to leave
	writer, held   waitQueue
}

// Lock waits until there is no other writer, and no reader.
func (m *RWMutex) Lock() {
	m.writers.Lock()
	if m.writing = true; m.readers > 0 {
		m.writer.wait("to lock a RWMutex that has readers")
	}
	acquire(&m.readers)
}

// TryLock locks the mutex if it is free.
func (m *RWMutex) TryLock() bool {
	if before(&m.writers); m.writers.locked || m.readers > 0 {
		return false
	}
	m.writers.locked, m.writing = true, true
	acquire(&m.writers)
	acquire(&m.readers)
	return true
}

// Unlock lets in the readers that have waited, and then the next writer.
func (m *RWMutex) Unlock() {
	if triesLocks {
		yield()
	}
	if !m.writing {
		fatal("fatal error: sync: Unlock of unlocked RWMutex")
	}
	m.writing, m.readers, m.later = false, m.later, 0
	m.held.wakeAll()
	m.writers.release()
	yield()
}

// RLock waits until there is no writer.
func (m *RWMutex) RLock() {
	if !m.TryRLock() {
		m.later++
		m.held.wait("to read-lock a RWMutex that has a writer")
		acquire(&m.writers)
	}
}

// TryRLock locks for reading if there is no writer.
func (m *RWMutex) TryRLock() bool {
	if before(&m.writers); !m.writing {
		m.readers++
		acquire(&m.writers)
	}
	return !m.writing
}

// RUnlock undoes one RLock.
func (m *RWMutex) RUnlock() {
	if before(&m.writers); m.readers == 0 {
		fatal("fatal error: sync: RUnlock of unlocked RWMutex")
	}
	publish(&m.readers)
	if m.readers--; m.readers == 0 {
		m.writer.wakeOne(false)
	}
	yield()
}

// RLocker returns the reader's side.
func (m *RWMutex) RLocker() sync.Locker { return (*readLocker)(m) }

type readLocker RWMutex

func (r *readLocker) Lock()   { (*RWMutex)(r).RLock() }
func (r *readLocker) Unlock() { (*RWMutex)(r).RUnlock() }

// Cond is sync.Cond.
type Cond struct {
	L sync.Locker

	// Each Wait takes a ticket before it unlocks, and those below notified may go on.
	tickets, notified int
	waiters           waitQueue
	_                 [unsafe.Sizeof(sync.Cond{}) - 4*word - 1]byte
}

// NewCond is sync.NewCond.
func NewCond(l sync.Locker) *Cond { return &Cond{L: l} }

// Wait unlocks L, waits for a signal, and locks it again.
func (c *Cond) Wait() {
	before(c)
	ticket := c.tickets
	c.tickets++
	for c.L.Unlock(); ticket >= c.notified; {
		c.waiters.wait("on a sync.Cond")
	}
	acquire(c)
	c.L.Lock()
}

// Signal wakes the goroutine that has waited longest.
func (c *Cond) Signal() {
	before(c)
	c.notify(min(c.notified+1, c.tickets))
}

// Broadcast wakes all that wait.
func (c *Cond) Broadcast() {
	before(c)
	c.notify(c.tickets)
}

func (c *Cond) notify(tickets int) {
	c.notified = tickets
	publish(c)
	c.waiters.wakeAll()
	yield()
}
