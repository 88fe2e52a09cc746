package match

import (
	"math"

	"github.com/supsim/supsim/model/internal/spec"
)

// hashes lets a search recognise a state that it has seen, at a cost that does not grow with the state.
// They are brought up to date only when a fingerprint is needed, which most traces never do.
type hashes struct {
	ofRecord   []uint64 // by number
	ofChildren uint64   // the sum of those
	hashed     int      // how much of the undo log they reflect
	ofRestarts []uint64 // entry i is the sum over the first i restarts
}

// fingerprint is a hash of the state of an idle supervisor. Restarts that have expired are part of it only if
// the period may change.
func (s *supervisor) fingerprint(periodChanges bool) uint64 {
	for ; s.hashed < len(s.log); s.hashed++ {
		s.rehash(s.log[s.hashed].at)
	}
	f, bugs, w := &s.Flags, &s.Bugs, s.Window
	h := mix(s.ofChildren, uint64(f.Intensity)<<8|uint64(f.Strategy)<<4|uint64(f.AutoShutdown))
	h = mix(mix(h, uint64(f.Period)), uint64(f.MaxChildren))
	h = mix(h, uint64(s.Round)<<32|uint64(bugs.Cancelled)<<2|bit(bugs.Ignored)<<1|bit(bugs.Reloaded))
	if s.IsPool() {
		h = mix(h, hashSpec(s.Template))
	}
	if periodChanges {
		h, w.Oldest = mix(h, uint64(w.Oldest)<<32|uint64(w.Lapsed)), 0
	}
	if len(s.ofRestarts) == 0 {
		s.ofRestarts = append(s.ofRestarts, 0)
	}
	for i := len(s.ofRestarts) - 1; i < int(w.Total); i++ {
		s.ofRestarts = append(s.ofRestarts, s.ofRestarts[i]+mix(4, uint64(s.Restarts[i].At)))
	}
	return mix(h, s.ofRestarts[w.Total]-s.ofRestarts[w.Oldest])
}

func (h *hashes) rehash(c *spec.Record) {
	for len(h.ofRecord) <= int(c.Number) {
		h.ofRecord = append(h.ofRecord, 0)
	}
	now := hashRecord(c)
	h.ofChildren += now - h.ofRecord[c.Number]
	h.ofRecord[c.Number] = now
}

func hashRecord(c *spec.Record) uint64 {
	if c.Spec == nil {
		return 0
	}
	place, life := uint64(c.Number)<<32, uint64(c.State)
	if c.Prev != nil {
		place |= uint64(c.Prev.Number + 1)
	}
	if c.State != spec.Undefined {
		life |= uint64(c.Proc) << 2
	}
	if d := c.Delays; d != nil {
		place = mix(mix(place, uint64(d.Last)), uint64(d.LongestRun))
		place = mix(mix(place, uint64(d.Length)), uint64(d.Jitter))
		place = mix(place, uint64(d.Joined)<<32|uint64(d.Outside)<<3|bit(d.Forever)<<2|bit(d.Waiting)<<1|bit(c.Ran))
	}
	return mix(place, life<<30^hashSpec(c.Spec))
}

func hashSpec(s *spec.Spec) uint64 {
	h := uint64(s.Shutdown)<<4 | uint64(s.Type)<<3 | uint64(s.Restart)<<1 | bit(s.Significant)
	if b := &s.Backoff; b.Min > 0 {
		h = mix(mix(h, uint64(b.Min)), uint64(b.Max)<<1|bit(b.Forever))
		h = mix(mix(h, math.Float64bits(b.Factor)), math.Float64bits(b.Jitter))
	}
	return h * golden
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// golden is an odd multiplier that spreads a word's bits.
const golden = 0x9e3779b97f4a7c15

// mix hashes two words, with the finaliser of SplitMix64.
func mix(a, b uint64) uint64 {
	x := (a^a>>29)*golden + b + 0x632be59bd9b4e019
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
