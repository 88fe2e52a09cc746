package sup

// fewChildren is how many can be searched faster than a map can be built.
const fewChildren = 8

// childList holds children in start order. Every change and look-up takes constant time.
type childList struct {
	first, last *child
	byID        map[string]*child     // built by the first find among many
	byInstance  map[InstanceID]*child // built by the first findInstance
	size        int
	restarting  int
	significant int // significant children that are running or restarting; not used in a pool
}

func (l *childList) add(c *child) {
	c.prev, c.next = l.last, nil
	if l.last == nil {
		l.first = c
	} else {
		l.last.next = c
	}
	l.last = c
	l.size++
	l.count(c, +1)
	if l.byID != nil {
		l.byID[c.spec.ID] = c
	}
	if l.byInstance != nil {
		l.byInstance[c.instanceID()] = c
	}
}

// unlink takes c out of the list. It leaves the counts of states alone: a child is Undefined before it is removed.
func (l *childList) unlink(c *child) {
	if c.prev == nil {
		l.first = c.next
	} else {
		c.prev.next = c.next
	}
	if c.next == nil {
		l.last = c.prev
	} else {
		c.next.prev = c.prev
	}
	c.prev, c.next = nil, nil
	l.size--
	if l.byID != nil {
		delete(l.byID, c.spec.ID)
	}
	if l.byInstance != nil {
		delete(l.byInstance, c.instanceID())
	}
}

func (l *childList) count(c *child, delta int) {
	if c.state == Restarting {
		l.restarting += delta
	}
	if c.state != Undefined && c.spec.Significant {
		l.significant += delta
	}
}

func (l *childList) find(id string) *child {
	if l.byID == nil && l.size > fewChildren {
		l.byID = make(map[string]*child, l.size)
		for c := l.first; c != nil; c = c.next {
			l.byID[c.spec.ID] = c
		}
	}
	if l.byID != nil {
		return l.byID[id]
	}
	for c := l.first; c != nil; c = c.next {
		if c.spec.ID == id {
			return c
		}
	}
	return nil
}

func (l *childList) findInstance(id InstanceID) *child {
	if l.byInstance == nil {
		l.byInstance = make(map[InstanceID]*child, l.size)
		for c := l.first; c != nil; c = c.next {
			l.byInstance[c.instanceID()] = c
		}
	}
	return l.byInstance[id]
}
