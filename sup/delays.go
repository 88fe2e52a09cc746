package sup

import (
	"cmp"
	"container/heap"
	"time"
)

// delay is one wait of a child that is restarting. It is also the message that the wait has ended.
type delay struct {
	child   *child
	length  time.Duration // including the delays that it has taken over from its group
	due     time.Duration
	serial  uint64 // orders the delays that are due at once
	index   int    // in the timers, or -1
	outside uint64 // the round that this delay does not keep open, as its child had already joined it
	forever bool   // its restart does not count, so it has no part in any round
}

// delays are the back-off delays of one supervisor's children.
//
// Delays that overlap count as one restart, and rounds measure that overlap. A restart that counts opens a round, whose
// members are the children then in a delay. While the round is open, a child that fails joins it, and its restart does not count.
// The round closes when the delays of all its members have ended. A child joins only once, or a long outage would keep it open forever.
//
// For example, a and b fail together, and wait 1 s and 3 s. The restart of a counts, and that of b does not.
// Neither does the next one of a, after 1 s. The round closes after 3 s, and the next restart counts again.
type delays struct {
	timers  timers
	serial  uint64
	pending int    // delays that have been neither served nor cancelled, except those of a Forever
	round   uint64 // the number of the latest round, from 1
	members int    // the pending delays that keep that round open
}

func (ds *delays) roundOpen() bool { return ds.members > 0 }

// admit gives c a delay that has yet to be scheduled, and opens a round if none is open.
func (ds *delays) admit(c *child) *delay {
	if !ds.roundOpen() {
		ds.round++
		ds.members = ds.pending
	}
	d, x := &delay{child: c, index: -1}, c.more()
	x.delay = d
	ds.pending++
	if x.lastRound == ds.round {
		d.outside = ds.round
	} else {
		x.lastRound = ds.round
		ds.members++
	}
	return d
}

// foreverDelay gives c a delay that has yet to be scheduled, and that belongs to no round.
// If it kept a round open, one child's long outage would hide the restarts of its siblings from the intensity.
func foreverDelay(c *child) *delay {
	d := &delay{child: c, index: -1, forever: true}
	c.more().delay = d
	return d
}

func (ds *delays) schedule(d *delay, now, length time.Duration) {
	ds.serial++
	d.length, d.due, d.serial = length, later(now, length), ds.serial
	heap.Push(&ds.timers, d)
}

// drop ends the delay of c, if it is in one.
func (ds *delays) drop(c *child) {
	d := c.delay()
	if d == nil {
		return
	}
	c.more().delay = nil
	if !d.forever {
		ds.pending--
		if d.outside != ds.round {
			ds.members--
		}
	}
	if d.index >= 0 {
		heap.Remove(&ds.timers, d.index)
	}
}

// takeDue returns the earliest delay that has run out by now, or nil. It stays pending until it is dropped.
func (ds *delays) takeDue(now time.Duration) *delay {
	if len(ds.timers) == 0 || ds.timers[0].due > now {
		return nil
	}
	return heap.Pop(&ds.timers).(*delay)
}

// timers is a heap of delays, with the earliest first.
type timers []*delay

func (t timers) Len() int { return len(t) }

func (t timers) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(t[i].due, t[j].due), cmp.Compare(t[i].serial, t[j].serial)) < 0
}

func (t timers) Swap(i, j int) {
	t[i], t[j] = t[j], t[i]
	t[i].index, t[j].index = i, j
}

func (t *timers) Push(item any) {
	d := item.(*delay)
	d.index = len(*t)
	*t = append(*t, d)
}

func (t *timers) Pop() any {
	last := len(*t) - 1
	d := (*t)[last]
	(*t)[last], *t = nil, (*t)[:last]
	d.index = -1
	return d
}
