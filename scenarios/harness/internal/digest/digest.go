// Package digest hashes traces. A hash is the same on every machine, and costs a few multiplications an event.
package digest

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"

	"github.com/supsim/supsim/model"
)

// Sum is a hash, or the sum of one for each run, so that the digests of a search's parts add up to that of the whole.
// In JSON it is 16 hexadecimal digits, because many readers round a large number.
type Sum uint64

func (d Sum) String() string { return fmt.Sprintf("%016x", uint64(d)) }

// MarshalText spells the digest.
func (d Sum) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (d *Sum) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 16, 64)
	if err != nil {
		return fmt.Errorf("the digest %.40q is no hexadecimal number", text)
	}
	*d = Sum(n)
	return nil
}

// Trace returns the hash of every field of every event, but for the reason of a start, a reply or the end, which is only for people.
func Trace(t *model.Trace) uint64 {
	h := hash(len(t.Events))
	for i := range t.Events {
		h = h.event(&t.Events[i])
	}
	return Mix(uint64(h))
}

// FirstDifference returns the index of the first event at which two traces differ, or -1 if they are equal.
func FirstDifference(a, b *model.Trace) int {
	shared := min(len(a.Events), len(b.Events))
	for i := range shared {
		if hash(0).event(&a.Events[i]) != hash(0).event(&b.Events[i]) {
			return i
		}
	}
	if len(a.Events) == len(b.Events) {
		return -1
	}
	return shared
}

// Mix scrambles x, one to one, so that near numbers give unrelated ones. It is SplitMix64's last step.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

type hash uint64

// word is one to one in x, so that a change of one field always changes the hash.
func (h hash) word(x uint64) hash {
	return hash(bits.RotateLeft64((uint64(h)^x)*0x9e3779b97f4a7c15, 29) + 1)
}

func (h hash) text(s string) hash {
	x := uint64(len(s))
	for i := range len(s) {
		if i%7 == 6 {
			h, x = h.word(x), 0
		}
		x = x<<8 | uint64(s[i])
	}
	return h.word(x)
}

func (h hash) event(e *model.Event) hash {
	h = h.word(uint64(e.At))
	h = h.word(uint64(e.Kind) | uint64(e.Result)<<8 | uint64(e.Ending)<<16 | uint64(e.Proc)<<32)
	if e.By|model.Proc(e.Seq) != 0 {
		h = h.word(uint64(uint32(e.By)) | uint64(e.Seq)<<32)
	}
	if e.ID != "" {
		h = h.text(e.ID)
	}
	if e.Reason != "" && e.Kind != model.Started && e.Kind != model.Replied && e.Kind != model.Ended {
		h = h.text(string(e.Reason))
	}
	if e.Spec != nil {
		h = h.spec(e.Spec)
	}
	if e.Config != nil {
		h = h.config(e.Config)
	}
	if e.Call != nil {
		h = h.call(e.Call)
	}
	if e.Reply != nil {
		h = h.reply(e.Reply)
	}
	return h
}

func (h hash) spec(s *model.Spec) hash {
	small := uint64(s.Type) | uint64(s.Restart)<<8
	if s.Significant {
		small |= 1 << 16
	}
	if s.Name != "" {
		h = h.text(s.Name)
	}
	if b := &s.Backoff; *b != (model.Backoff{}) {
		h = h.word(uint64(b.Min)).word(uint64(b.Max)).word(math.Float64bits(b.Factor)).word(math.Float64bits(b.Jitter))
		if b.RetryFirstStart {
			small |= 1 << 17
		}
		if b.Forever {
			small |= 1 << 18
		}
	}
	return h.text(s.ID).word(uint64(s.Shutdown)).word(small)
}

func (h hash) config(c *model.Config) hash {
	h = h.word(uint64(c.Intensity)).word(uint64(c.Period))
	h = h.word(uint64(c.Strategy) | uint64(c.AutoShutdown)<<8 | uint64(c.MaxChildren)<<16)
	for _, child := range c.Children {
		h = h.spec(child)
	}
	return h
}

func (h hash) call(c *model.Call) hash {
	h = h.word(uint64(c.Op) | uint64(c.Target)<<32).text(c.Sup).text(c.ID).text(string(c.Reason))
	if c.Spec != nil {
		h = h.spec(c.Spec)
	}
	return h
}

func (h hash) reply(r *model.Reply) hash {
	h = h.word(uint64(r.Status))
	for _, child := range r.Children {
		h = h.text(child.ID).word(uint64(child.State))
	}
	c := r.Counts
	h = h.word(uint64(c.Specs) | uint64(c.Active)<<32).word(uint64(c.Supervisors) | uint64(c.Workers)<<32)
	return h.spec(&r.Spec)
}
