package match

import (
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/model/internal/idmap"
)

// timer is a delay that has begun. It runs out at a tick, or while the supervisor is at work.
type timer struct {
	id               string
	earliest, latest time.Duration
	step             int32 // the index of its Delay
	cause            Pos   // the arrival of the message that began it
	from             Pos   // the first position at which it can have run out
	deadline         Pos   // the first that is too late for it
	hash             uint64
}

// timerSet is the timers of one supervisor, with a log to undo changes. No operation looks at them all.
type timerSet struct {
	list   []timer
	places idmap.Map[int32] // -1 once the timer is dropped
	tree   []soonest        // a segment tree: its second half stands for the list, and node i sums up 2i and 2i+1
	log    []timerChange
}

// soonest has the least of each bound over some timers.
type soonest struct {
	from, deadline Pos
	latest         time.Duration
	step, place    int32 // of the timer that is overdue first; of several, the one that was set first
}

var noTimers = soonest{from: math.MaxInt32, deadline: math.MaxInt32, latest: math.MaxInt64}

func (a soonest) with(b soonest) soonest {
	if b.deadline < a.deadline || b.deadline == a.deadline && b.step < a.step {
		a, b = b, a
	}
	a.from, a.latest = min(a.from, b.from), min(a.latest, b.latest)
	return a
}

// timerChange undoes the setting of a timer, or else its removal from a place in the list.
type timerChange struct {
	set     bool
	place   int32
	dropped timer
}

func (s *timerSet) reset() {
	s.list, s.tree, s.log = s.list[:0], s.tree[:0], s.log[:0]
	s.places.Reset()
}

func (s *timerSet) isEmpty() bool { return len(s.list) == 0 }

func (s *timerSet) soonest() soonest {
	if s.isEmpty() {
		return noTimers
	}
	return s.tree[1]
}

// placeOf returns the place of a child's timer, or -1.
func (s *timerSet) placeOf(id string) int32 {
	if !s.isEmpty() {
		if place := s.places.Find(id); place != nil {
			return *place
		}
	}
	return -1
}

func (s *timerSet) add(t timer) {
	if s.places.Find(t.id) == nil {
		s.places.Add(t.id, -1)
	}
	s.log = append(s.log, timerChange{set: true})
	s.push(t)
}

func (s *timerSet) drop(place int32) {
	s.log = append(s.log, timerChange{place: place, dropped: s.list[place]})
	s.swapWithLast(place)
	s.pop()
}

func (s *timerSet) undo(keep int) {
	for _, change := range slices.Backward(s.log[keep:]) {
		if change.set {
			s.pop()
		} else {
			s.push(change.dropped)
			s.swapWithLast(change.place)
		}
	}
	s.log = s.log[:keep]
}

func (s *timerSet) push(t timer) {
	if s.list = append(s.list, t); 2*len(s.list) > len(s.tree) {
		s.grow()
	}
	s.update(int32(len(s.list) - 1))
}

func (s *timerSet) grow() {
	size := max(2*len(s.tree), 2)
	for s.tree = s.tree[:0]; len(s.tree) < size; {
		s.tree = append(s.tree, noTimers)
	}
	for place := range len(s.list) - 1 {
		s.update(int32(place))
	}
}

func (s *timerSet) pop() {
	last := int32(len(s.list) - 1)
	*s.places.Find(s.list[last].id) = -1
	s.list = s.list[:last]
	s.setLeaf(last, noTimers)
}

func (s *timerSet) swapWithLast(place int32) {
	if last := int32(len(s.list) - 1); place != last {
		s.list[place], s.list[last] = s.list[last], s.list[place]
		s.update(place)
		s.update(last)
	}
}

func (s *timerSet) update(place int32) {
	t := &s.list[place]
	*s.places.Find(t.id) = place
	s.setLeaf(place, soonest{t.from, t.deadline, t.latest, t.step, place})
}

func (s *timerSet) setLeaf(place int32, leaf soonest) {
	i := len(s.tree)/2 + int(place)
	for s.tree[i] = leaf; i > 1; i /= 2 {
		s.tree[i/2] = s.tree[i&^1].with(s.tree[i|1])
	}
}
