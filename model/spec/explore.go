package spec

import (
	"math"

	"github.com/supsim/supsim/model/internal/buffer"
	"github.com/supsim/supsim/model/internal/explore"
	"github.com/supsim/supsim/model/internal/hash"
)

// explorer is a supervisor as the checker holds it, to try many orders of messages. It adds no behaviour.
type explorer struct {
	*Supervisor
	saved []snapshot
}

func init() {
	explore.Open = func(s any) any { return &explorer{Supervisor: s.(*Supervisor)} }
}

type snapshot struct {
	state             state
	totals            totals
	changes, backoffs int
}

// Save takes the state of a supervisor that is idle, or has not begun. The slots are a stack: it drops the later ones.
func (s *explorer) Save(slot int) {
	s.saved = s.saved[:slot]
	to := buffer.Extend(&s.saved)
	to.state, to.totals, to.changes, to.backoffs = s.state, s.children.totals, len(s.children.log), len(s.children.backoffs)
}

// Restore goes back to the state in a slot. The later ones become invalid.
func (s *explorer) Restore(slot int) {
	to := &s.saved[slot]
	s.state, s.task, s.children.totals = to.state, task{}, to.totals
	s.children.undo(to.changes)
	s.children.backoffs = s.children.backoffs[:to.backoffs]
}

// Reset makes the supervisor as new, and keeps its memory.
func (s *explorer) Reset() {
	s.state, s.task, s.saved = state{}, task{}, buffer.Empty(s.saved)
	t := &s.children
	t.totals, t.hash, t.hashed, t.log, t.backoffs = totals{}, 0, false, buffer.Empty(t.log), t.backoffs[:0]
	t.known.Reset()
}

// Fingerprint is a hash of the state of an idle supervisor. Restarts that have run out are part of it only if
// the period may change.
func (s *explorer) Fingerprint(periodChanges bool) uint64 {
	f, q := &s.flags, &s.quirks
	s.children.keepHash()
	h := hash.Mix(s.children.hash, uint64(f.Intensity)<<8|uint64(f.Strategy)<<4|uint64(f.AutoShutdown))
	h = hash.Mix(hash.Mix(h, uint64(f.Period)), uint64(f.MaxChildren))
	h = hash.Mix(h, uint64(q.cancelled)<<2|bit(q.ignored)<<1|bit(q.reloaded))
	if s.isPool() {
		h = hash.Mix(h, s.template.fingerprint())
	}
	h += uint64(s.children.round)
	w := s.window
	if periodChanges {
		h, w.oldest = hash.Mix(h, uint64(w.oldest)<<32|uint64(w.lapsed)), 0
	}
	for _, r := range s.restarts[w.oldest:w.total] {
		h = hash.Mix(h, uint64(r.at))
	}
	return h
}

// keepHash has the table keep its hash from now on. Few traces need one.
func (t *childTable) keepHash() {
	for c := t.first; c != nil && !t.hashed; c = c.next {
		t.hash += c.fingerprint()
	}
	t.hashed = true
}

func (c *child) fingerprint() uint64 {
	if c.spec == nil {
		return 0
	}
	place, life := uint64(c.number)<<32, uint64(c.state)
	if c.prev != nil {
		place |= uint64(c.prev.number)
	}
	if c.state != Undefined {
		life |= uint64(c.proc) << 2
	}
	if b := c.backoff; b != nil {
		place = hash.Mix(hash.Mix(place, uint64(b.last)), uint64(b.longestRun))
		place = hash.Mix(hash.Mix(place, uint64(b.length)), uint64(b.jitter))
		place = hash.Mix(place, uint64(b.joined)<<32|uint64(b.outside)<<2|bit(b.waiting)<<1|bit(c.ran))
	}
	return hash.Mix(place, life<<30^c.spec.fingerprint())
}

func (c *ChildSpec) fingerprint() uint64 {
	h := uint64(c.Shutdown)<<4 | uint64(c.Type)<<3 | uint64(c.Restart)<<1 | bit(c.Significant)
	if b := &c.Backoff; b.Min > 0 {
		h = hash.Mix(hash.Mix(h, uint64(b.Min)), uint64(b.Max))
		h = hash.Mix(hash.Mix(h, math.Float64bits(b.Factor)), math.Float64bits(b.Jitter))
	}
	return h * hash.Odd
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Foresee tells the effect of a [ChildExited], on a supervisor that may have some deviations.
// It also returns the child's spec, or nil if the process is not its child.
func (s *explorer) Foresee(id string, p Proc, reason Reason, possible Deviations) (explore.Effect, *ChildSpec) {
	c := s.children.running(id, p)
	if s.quirks.reloaded && possible.Has(ReloadedPoolCrashes) {
		return explore.RestartsGroup, nil
	} else if c == nil {
		return explore.NoEffect, nil
	}
	spec := s.specOf(c)
	switch restarts := restartsAfter(spec, reason); {
	case restarts && s.RestartsAlone() && spec.Backoff.Min <= 0:
		return explore.RestartsAlone, spec
	case restarts && s.RestartsAlone() && !possible.Has(DelayInStart):
		return explore.DelaysAlone, spec
	case restarts:
		return explore.RestartsGroup, spec
	case spec.Significant || possible.Has(EndsWhenEmpty):
		return explore.MayShutDown, spec
	case s.isPool() || spec.Restart == Temporary:
		return explore.Removes, spec
	}
	return explore.NoEffect, spec
}

// HasWaitedInRound reports whether a child's next delay would lie outside the round that is open.
func (s *explorer) HasWaitedInRound(id string) bool {
	c := s.children.find(id)
	return c != nil && c.backoff != nil && c.backoff.joined == s.children.round
}

// Flags returns the flags in force.
func (s *explorer) Flags() Flags { return s.flags }

// RestartsAlone reports whether the strategy in force restarts a child without its siblings.
func (s *explorer) RestartsAlone() bool { return s.restartsAlone() }

// Has reports whether the supervisor lists a child of this id.
func (s *explorer) Has(id string) bool { return s.children.find(id) != nil }

// RefusedByCaller reports whether a call is answered invalid_spec without being sent, which OTP never does.
func (s *explorer) RefusedByCaller(c *Call) bool { return s.refusedByCaller(c) }
