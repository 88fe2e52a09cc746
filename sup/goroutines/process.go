package goroutines

import (
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/supsim/supsim/sup/driver"
)

// process is kept small, as a pool may hold millions. What a plain worker never needs is in extras.
type process struct {
	*origin
	tag any

	// acting is held while the process sends, spawns or kills, and while it ends, so that a dead process has no effect.
	// It is taken from parent to child, and before mu.
	acting sync.Mutex

	progress atomic.Uint32 // flags that can be read and set without taking mu

	mu      sync.Mutex // guards what follows; no other lock of the runtime is taken under it
	dead    bool       // written under both locks
	cut     stage      // the stages before this one have been cancelled
	again   bool       // see [driver.Start]; it never changes
	linked  bool       // guarded by the parent's mu
	reason  error      // the cause of that, and once the process is dead its exit reason
	running stageContext
	extras  *extras

	older, younger *process // linked siblings, guarded by the parent's mu
}

// origin is shared by all the processes that one process or port spawns.
type origin struct {
	scheduler *scheduler
	parent    *process
	port      *port // if there is no parent

	// A child has read its Start by the time of its Ack, so the next one can use the same memory.
	// These are guarded by the parent's mu.
	start  *driver.Start
	reader *process // the child that may not have read start yet
}

type extras struct {
	mailbox
	youngest           *process // linked child
	spawner            origin
	done               chan struct{}
	doneClosed         bool
	atExit             []func()
	afterReturn        []func()
	starting, stopping stageContext
}

// more returns the extras. The caller holds mu.
func (p *process) more() *extras {
	if p.extras == nil {
		p.extras = new(extras)
	}
	return p.extras
}

func (p *process) Tag() any          { return p.tag }
func (p *process) Open() driver.Port { return p.scheduler.Open() }

func (p *process) Alive() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !p.dead
}

func (p *process) launch(start *driver.Start) {
	if observer := p.scheduler.Observer; observer != nil {
		observer.Spawned(p, *start)
	}
	go p.run(start)
}

// run and what it calls keep their frames small. A worker whose stack outgrows the first 2 kB
// takes twice the memory, and twice as long to restart.
func (p *process) run(start *driver.Start) {
	crashed := true
	defer func() {
		if crashed {
			p.crash(recover())
		}
		p.reach(returned)
	}()
	reason := start.Body.Exec((*self)(p), *start)
	crashed = false
	p.end(reason)
}

func (p *process) crash(value any) {
	if p.Alive() {
		p.end(&driver.PanicError{Value: value, Stack: debug.Stack()})
	}
}

// end ends the process, unless it has ended. It runs on the process's goroutine or on its killer's.
func (p *process) end(reason error) {
	p.acting.Lock()
	defer p.acting.Unlock()
	if p.dead {
		return
	}
	atExit, youngest := p.die(reason)
	for _, f := range atExit {
		f()
	}
	for child := youngest; child != nil; {
		older := child.older
		child.older, child.younger = nil, nil
		child.parentEnded(p, reason)
		child = older
	}
	if p.parent != nil {
		p.parent.childEnded(p, reason).ring()
	}
	p.reach(ended)
}

// die marks the process dead, and returns what is left to do outside the lock.
func (p *process) die(reason error) (atExit []func(), youngest *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if observer := p.scheduler.Observer; observer != nil {
		observer.Exited(p, reason)
	}
	p.dead, p.reason = true, reason
	p.cutShort(stopping, reason)
	if x := p.extras; x != nil {
		atExit, youngest = x.atExit, x.youngest
		x.atExit, x.youngest = nil, nil
		x.discard()
	}
	return atExit, youngest
}
