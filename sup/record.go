package sup

import (
	"sync/atomic"

	"github.com/supsim/supsim/sup/driver"
)

// child is a supervisor's record of one child. It is the tag of each process that the child has had.
type child struct {
	owner  *lineage
	extras atomic.Pointer[extras] // these two are all that other processes may touch

	spec       *Child
	arg        *any // in a pool
	process    driver.Process
	reason     error // of its last exit or failed start
	prev, next *child
	state      State
	exited     bool // the exit of process has arrived, but has not been served
	failed     bool // its next start follows an exit of its own, or a failed start
}

// instance is a child of a pool, with the argument that it points to.
type instance struct {
	child
	ownArg any
}

func (c *child) dropArg() {
	if c.arg != nil {
		*c.arg = nil
	}
}

// namedChild is a child outside a pool, with the spec that it points to.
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

// extras is what a supervisor knows of a child that is more than a plain worker that has never failed.
// It is apart from the child's record, and made on demand, as a pool may hold millions.
type extras struct {
	hiddenBackoff atomic.Pointer[Backoff] // set by the child's process

	streak    streak
	delay     *delay // that it is in
	lastRound uint64 // the latest that it has been a member of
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
