package sup

import (
	"sync/atomic"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// child is a supervisor's record of one child. It is the tag of each process that the child has had.
// What a snapshot reads of it is written only by the roster, under its lock.
type child struct {
	owner  *lineage
	extras atomic.Pointer[extras]

	spec       *Child
	pooled     *pooled // in a pool
	process    driver.Process
	reason     error // of its last exit or failed start
	prev, next *child
	since      time.Duration // when shown last changed
	attempts   uint32        // how many starts have been tried
	state      State
	shown      State // the state in a snapshot, which may also be Starting or Stopping
	exited     bool  // the exit of process has arrived, but has not been served
	failed     bool  // its next start follows an exit of its own, or a failed start
	added      bool  // a call has added it, so it is not in the supervisor's Spec
	pending    bool  // it has yet to run, and the next Apply is to start it
}

// pooled is what only the child of a pool has.
type pooled struct {
	id  InstanceID
	arg any
}

// instance holds a pool's child and its pooled part, so that both take one allocation.
type instance struct {
	child
	own pooled
}

func (c *child) instanceID() InstanceID {
	if c.pooled == nil {
		return 0
	}
	return c.pooled.id
}

func (c *child) dropArg() {
	if c.pooled != nil {
		c.pooled.arg = nil
	}
}

// namedChild holds a child outside a pool and its spec, so that both take one allocation.
type namedChild struct {
	child
	ownSpec Child
}

func (n *namedChild) init(owner *lineage, spec *Child) *child {
	n.ownSpec = *spec
	n.ownSpec.fillDefaults()
	n.owner, n.spec = owner, &n.ownSpec
	return &n.child
}

// extras holds the fields that a worker needs only once it has failed, or if it is special. It is allocated
// on demand, as a tree may hold millions of workers.
type extras struct {
	// These are set by the child's process.
	hiddenBackoff atomic.Pointer[Backoff]
	supervisor    atomic.Pointer[supervisor]
	input         atomic.Pointer[inputRead] // the read of Stdin that a command's last run left unfinished

	streak    streak
	delay     *delay // the one that it is waiting out
	lastRound uint64 // the latest round of delays that it has joined
	held      bool   // it is restarting, and waits for an abandoned run to return

	gaveUp      bool // see [Status.GaveUp]
	lastError   error
	lastErrorAt time.Duration
	downSince   time.Duration // see [Status.DownSince]
	steady      time.Duration // the Max of its back-off, once it has had a delay
}

func (c *child) more() *extras {
	if c.extras.Load() == nil {
		c.extras.CompareAndSwap(nil, new(extras))
	}
	return c.extras.Load()
}

func (c *child) delay() *delay {
	if x := c.extras.Load(); x != nil {
		return x.delay
	}
	return nil
}

func (c *child) held() bool {
	x := c.extras.Load()
	return x != nil && x.held
}

// nested returns the latest supervisor that has run as this child, or nil.
func (c *child) nested() *supervisor {
	if x := c.extras.Load(); x != nil {
		return x.supervisor.Load()
	}
	return nil
}
