package sup

import "time"

// fewChildren is how many can be searched faster than a map can be built.
const fewChildren = 8

// roster holds a supervisor's children and their delays.
type roster struct {
	childList
	delays delays
}

func (r *roster) admit(c *child) *delay { return r.delays.admit(c) }

func (r *roster) schedule(d *delay, due time.Duration) { r.delays.schedule(d, due) }

func (r *roster) endDelay(c *child) { r.delays.drop(c) }

// childList holds children in start order. Every change and look-up takes constant time.
type childList struct {
	first, last *child
	byID        map[string]*child // built by the first find among many
	size        int
	restarting  int
	significant int // significant children that are running or restarting; not used in a pool
}

func (r *childList) add(c *child) {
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
func (r *childList) unlink(c *child) {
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
	if c.state == Restarting && state != Restarting {
		r.delays.drop(c)
	}
	r.count(c, -1)
	c.state = state
	r.count(c, +1)
	if state == Undefined {
		c.process, c.exited = nil, false
	}
}

func (r *childList) count(c *child, delta int) {
	if c.state == Restarting {
		r.restarting += delta
	}
	if c.state != Undefined && c.spec.Significant {
		r.significant += delta
	}
}

func (r *childList) find(id string) *child {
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
