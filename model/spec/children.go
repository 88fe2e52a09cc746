package spec

import (
	"github.com/supsim/supsim/model/internal/buffer"
	"github.com/supsim/supsim/model/internal/idmap"
)

// child is one entry of a supervisor's table.
type child struct {
	id         string
	spec       *ChildSpec // nil once it is removed
	proc       Proc       // the latest that started
	state      State
	ran        bool          // proc started after the child's last delay
	number     int32         // stands for the id in a fingerprint
	backoff    *backoffState // nil until its first delay; replaced, never changed
	prev, next *child
}

// childTable holds the children in start order. It logs each change, so that the checker can undo it.
type childTable struct {
	totals
	known idmap.Map[*child] // one for each id that it has ever held
	log   []change
	// hash sums up the children, once a fingerprint has been asked for.
	hash   uint64
	hashed bool
	// This is the memory of the children and their back-offs, which the next supervisor reuses.
	entries  []*child
	backoffs []backoffState
}

type totals struct {
	first, last *child
	size        int32
	restarting  int32
	live        int32 // running or restarting
	significant int32 // live and significant
	waiting     int32 // in a delay
	round       int32 // of delays that overlap, counted from 1
	members     int32 // of that round
}

type change struct {
	at  *child
	old child
}

func (t *childTable) find(id string) *child {
	if c := t.known.Find(id); c != nil && (*c).spec != nil {
		return *c
	}
	return nil
}

// running returns the child id if p is its process and its exit has not been served, or nil.
func (t *childTable) running(id string, p Proc) *child {
	if c := t.find(id); c != nil && c.state == Running && c.proc == p {
		return c
	}
	return nil
}

// after returns the child that follows c, or the first if c is nil.
func (t *childTable) after(c *child) *child {
	if c == nil {
		return t.first
	}
	return c.next
}

// add puts a child last, with this spec. One that is there already keeps its process.
func (t *childTable) add(id string, spec *ChildSpec) *child {
	c := t.entry(id)
	added := child{id: id, spec: spec, number: c.number}
	if c.spec != nil {
		added.proc, added.state, added.ran, added.backoff = c.proc, c.state, c.ran, c.backoff
		t.remove(c)
	}
	added.prev = t.last
	t.begin(c)
	*c = added
	t.end(c)
	t.link(t.last, c)
	t.last = c
	return c
}

// remove leaves the child's own links as they are, so that a walk which stands on it can go on.
func (t *childTable) remove(c *child) {
	t.begin(c)
	c.spec = nil
	t.link(c.prev, c.next)
}

func (t *childTable) setRunning(c *child, p Proc) {
	t.begin(c)
	c.proc, c.state, c.ran = p, Running, true
	t.end(c)
}

func (t *childTable) forgetRun(c *child) {
	t.begin(c)
	c.ran = false
	t.end(c)
}

func (t *childTable) setBackoff(c *child, b backoffState) {
	t.backoffs = append(t.backoffs, b)
	t.begin(c)
	c.backoff = &t.backoffs[len(t.backoffs)-1]
	t.end(c)
}

func (t *childTable) openRound() { t.round, t.members = t.round+1, t.waiting }

func (t *childTable) setState(c *child, state State) {
	if c.state != state {
		t.begin(c)
		c.state = state
		t.end(c)
	}
}

// entry returns the one entry that an id ever has.
func (t *childTable) entry(id string) *child {
	if c := t.known.Find(id); c != nil {
		return *c
	}
	n := t.known.Len()
	if n == len(t.entries) {
		t.entries = append(t.entries, new(child))
	}
	c := t.entries[n]
	*c = child{id: id, number: int32(n + 1)}
	t.known.Add(id, c)
	return c
}

func (t *childTable) link(prev, next *child) {
	if prev == nil {
		t.first = next
	} else {
		t.save(prev)
		prev.next = next
	}
	if next == nil {
		t.last = prev
	} else if next.prev != prev {
		t.begin(next)
		next.prev = prev
		t.end(next)
	}
}

func (t *childTable) save(c *child) {
	saved := buffer.Extend(&t.log)
	saved.at, saved.old = c, *c
}

// begin and end enclose a change to c.
func (t *childTable) begin(c *child) {
	t.save(c)
	t.count(c, -1)
}

func (t *childTable) end(c *child) { t.count(c, +1) }

// count adds a child to the totals, or takes it out.
func (t *childTable) count(c *child, sign int32) {
	if c.spec == nil {
		return
	}
	t.size += sign
	if t.hashed {
		t.hash += uint64(sign) * c.fingerprint()
	}
	if c.state == Undefined {
		return
	}
	t.live += sign
	if c.spec.Significant {
		t.significant += sign
	}
	if c.state == Restarting {
		t.restarting += sign
	}
	if c.waits() {
		if t.waiting += sign; c.backoff.outside != t.round {
			t.members += sign
		}
	}
}

func (t *childTable) undo(keep int) {
	for i := len(t.log) - 1; i >= keep; i-- {
		c, old := t.log[i].at, &t.log[i].old
		if t.hashed {
			t.hash += old.fingerprint() - c.fingerprint()
		}
		*c = *old
	}
	t.log = t.log[:keep]
}
