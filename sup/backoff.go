package sup

import (
	"cmp"
	"fmt"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// Backoff is a [Starter] whose child is restarted after a delay. Only that child's own exit or failed start brings
// a delay: not its first start, nor a restart that a sibling or a call caused.
//
// During the delay the child is [Restarting], and its supervisor goes on serving. Under [OneForAll] and [RestForOne]
// the group stops at once, and starts after the delay. A stop or [Supervisor.TerminateChild] cancels the delay.
type Backoff struct {
	Start Starter
	// Forever keeps the child's restarts out of the intensity, so that it rides out an outage of any length.
	// Without it each restart counts, except that those whose delays overlap count as one.
	Forever bool
	// The first delay is Min, and each later one is Factor times longer, up to Max. After a run that lasted longer
	// than Max, it is Min again. The defaults are 100 ms, 30 s (or Min, if that is more) and 2.
	Min, Max time.Duration
	Factor   float64
	// Jitter, from 0 to 1, is the largest fraction that chance takes off a delay.
	Jitter float64
	// RetryFirstStart lets the supervisor start although this child fails to, and has the child tried again as after
	// a failed restart. Under OneForAll and RestForOne, the later children wait for it.
	RetryFirstStart bool
}

const (
	defaultFirstDelay   = 100 * time.Millisecond
	defaultLongestDelay = 30 * time.Second
	defaultFactor       = 2
)

// WithDefaults returns b with its Min, Max and Factor filled in.
func (b Backoff) WithDefaults() Backoff {
	b.Min = cmp.Or(b.Min, min(defaultFirstDelay, cmp.Or(b.Max, defaultLongestDelay)))
	b.Max = cmp.Or(b.Max, max(defaultLongestDelay, b.Min))
	b.Factor = cmp.Or(b.Factor, defaultFactor)
	return b
}

// Unwrap returns b.Start.
func (b Backoff) Unwrap() Starter { return b.Start }

func (b Backoff) checkDelays() error {
	switch b = b.WithDefaults(); {
	case b.Min < 0 || b.Max < b.Min:
		return fmt.Errorf("its back-off runs from %v to %v: use 0 < Min <= Max", b.Min, b.Max)
	case !(b.Factor >= 1):
		return fmt.Errorf("its back-off has the Factor %v: use 1 or more", b.Factor)
	case !(b.Jitter >= 0 && b.Jitter <= 1):
		return fmt.Errorf("its back-off has the Jitter %v: use a fraction from 0 to 1", b.Jitter)
	}
	return nil
}

// Exec makes b a [Starter].
func (b Backoff) Exec(self driver.Self, start driver.Start) error {
	if c, supervised := start.Tag.(*child); supervised {
		// The supervisor cannot see into a template, or into a wrapper that has no Unwrap.
		if _, visible := backoffOf(start.Body); !visible {
			settings := b.settings()
			c.more().hiddenBackoff.Store(&settings)
		}
	}
	return b.Start.Exec(self, start)
}

// settings returns b with its defaults. It drops Start, so that the copy does not keep the child's closure in memory.
func (b Backoff) settings() Backoff {
	b.Start = nil
	return b.WithDefaults()
}

// backoffOf returns the settings of the outermost Backoff in start.
func backoffOf(start Starter) (Backoff, bool) {
	for {
		outer, ok := start.(wrapper)
		if !ok {
			return Backoff{}, false
		}
		if b, ok := start.(interface{ settings() Backoff }); ok {
			return b.settings(), true
		}
		start = outer.Unwrap()
	}
}

// backoff returns the settings in the child's spec, or else those that [Backoff.Exec] stored at its last start.
func (c *child) backoff() (Backoff, bool) {
	if b, ok := backoffOf(c.spec.Start); ok {
		return b, true
	}
	if x := c.extras.Load(); x != nil {
		if b := x.hiddenBackoff.Load(); b != nil {
			return *b, true
		}
	}
	return Backoff{}, false
}

// streak is what a child's next delay depends on.
type streak struct {
	last       time.Duration // its last delay, without jitter; 0 if it has had none
	began      time.Duration // when its latest run began
	longestRun time.Duration // its longest run since that delay
}

// next returns the next delay, without jitter.
func (s *streak) next(b *Backoff) time.Duration {
	switch grown := float64(s.last) * b.Factor; {
	case s.last == 0 || s.longestRun > b.Max:
		s.last = b.Min
	case grown < float64(b.Max):
		s.last = max(b.Min, time.Duration(grown))
	default:
		s.last = b.Max
	}
	s.longestRun = 0
	return s.last
}

// backOff stops the group of a child that has ended or failed to start, and begins the child's delay.
func (s *supervisor) backOff(c *child, b *Backoff) {
	d := s.children.admit(c, b.Forever)
	c.more().steady = b.Max
	var wait time.Duration
	if first := s.groupOf(c); first != nil {
		wait = s.siblingDelays(first, c)
		s.stopFromExcept(first, c)
	}
	wait = max(later(wait, s.jittered(c.more().streak.next(b), b)), 1)
	s.children.schedule(d, s.readClock(), wait)
	s.emit(c, Event{Kind: EventDelayed, Err: c.reason, Delay: wait, Count: 1})
}

// siblingDelays adds up the delays of the restarting children from first on, except c. A group restart cancels those.
// If c did not take them over, the child with the shortest delays would decide how fast the group uses up the intensity.
func (s *supervisor) siblingDelays(first, c *child) (sum time.Duration) {
	for other := first; other != nil; other = other.next {
		if other == c || other.state != Restarting || other.held() {
			continue
		}
		if d := other.delay(); d != nil {
			sum = later(sum, d.length)
		} else if b, ok := other.backoff(); ok {
			sum = later(sum, s.jittered(other.more().streak.next(&b), &b))
		}
	}
	return sum
}

func (s *supervisor) jittered(d time.Duration, b *Backoff) time.Duration {
	if b.Jitter == 0 {
		return d
	}
	return d - time.Duration(float64(d)*b.Jitter*s.self.Random())
}

// delayEnded starts the child and its group, unless the delay was cancelled while its end waited to be served.
func (s *supervisor) delayEnded(d *delay) {
	if c := d.child; c.delay() == d {
		s.children.endDelay(c)
		s.applyStrategy(c)
	}
}
