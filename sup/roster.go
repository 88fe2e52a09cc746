package sup

import (
	"sync/atomic"

	"github.com/supsim/supsim/sup/driver"
)

// child is a supervisor's record of one child. It is the tag of each process that the child has had.
type child struct {
	owner   *lineage
	backoff atomic.Pointer[streak] // these two are all that other processes may touch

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

// fewChildren is how many can be searched faster than a map can be built.
const fewChildren = 8

// roster holds children in start order. Every change and look-up takes constant time.
type roster struct {
	first, last *child
	byID        map[string]*child // built by the first find among many
	size        int
	restarting  int
	significant int // significant children that are running or restarting; not used in a pool
}

func (r *roster) add(c *child) {
	c.prev, c.next = r.last, nil
	if r.last == nil {
		r.first = c
	} else {
		r.last.next = c
	}
	r.last = c
	r.size++
	r.count(c, +1)
	if r.byID != nil {
		r.byID[c.spec.ID] = c
	}
}

// unlink takes c out of the roster, and leaves its state alone.
func (r *roster) unlink(c *child) {
	if c.prev == nil {
		r.first = c.next
	} else {
		c.prev.next = c.next
	}
	if c.next == nil {
		r.last = c.prev
	} else {
		c.next.prev = c.prev
	}
	c.prev, c.next = nil, nil
	r.size--
	r.count(c, -1)
	if r.byID != nil {
		delete(r.byID, c.spec.ID)
	}
}

func (r *roster) remove(c *child) {
	r.set(c, Undefined)
	r.unlink(c)
	c.dropArg()
}

func (r *roster) set(c *child, state State) {
	r.count(c, -1)
	c.state = state
	r.count(c, +1)
	if state == Undefined {
		c.process, c.exited = nil, false
	}
}

func (r *roster) count(c *child, delta int) {
	if c.state == Restarting {
		r.restarting += delta
	}
	if c.state != Undefined && c.spec.Significant {
		r.significant += delta
	}
}

func (r *roster) find(id string) *child {
	if r.byID == nil && r.size > fewChildren {
		r.byID = make(map[string]*child, r.size)
		for c := r.first; c != nil; c = c.next {
			r.byID[c.spec.ID] = c
		}
	}
	if r.byID != nil {
		return r.byID[id]
	}
	for c := r.first; c != nil; c = c.next {
		if c.spec.ID == id {
			return c
		}
	}
	return nil
}
