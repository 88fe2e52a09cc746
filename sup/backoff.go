package sup

import (
	"cmp"
	"fmt"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// Backoff is a [Starter] that waits before it restarts another. It waits only after that child's own exit
// or failed start: not at the first start, nor when a sibling or a call caused the restart.
//
// To the supervisor the wait is a slow start, so every rule holds as without it: each attempt counts toward the
// intensity, and calls and other exits wait their turn. Give the child a supervisor of its own to spare its
// siblings that. A stop does not wait: it cuts the delay short.
type Backoff struct {
	Start Starter
	// The first delay is Min, and each later one is Factor times longer, up to Max. After an attempt that lasted
	// longer than Max, it is Min again. The defaults are 100 ms, 30 s (or Min, if that is more) and 2.
	Min, Max time.Duration
	Factor   float64
	// Jitter, from 0 to 1, is the largest fraction that chance takes off a delay.
	Jitter float64
}

const (
	defaultFirstDelay   = 100 * time.Millisecond
	defaultLongestDelay = 30 * time.Second
	defaultFactor       = 2
)

// streak is what a Backoff remembers of one child.
type streak struct {
	delay time.Duration // before its last attempt, without jitter
	began time.Duration // when that delay ended
}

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
	c, supervised := start.Tag.(*child)
	if !supervised {
		return b.Start.Exec(self, start)
	}
	var delay time.Duration
	if start.Again {
		delay = b.WithDefaults().after(c.backoff.Load(), self.Now())
	}
	if delay > 0 {
		wait := delay
		if b.Jitter > 0 {
			wait -= time.Duration(float64(delay) * b.Jitter * self.Random())
		}
		pause(self, later(self.Now(), wait))
	}
	c.backoff.Store(&streak{delay: delay, began: self.Now()})
	return b.Start.Exec(self, start)
}

// after returns the delay that follows the attempt last.
func (b Backoff) after(last *streak, now time.Duration) time.Duration {
	if last == nil || last.delay == 0 || now-last.began > b.Max {
		return b.Min
	}
	if next := float64(last.delay) * b.Factor; next < float64(b.Max) {
		return max(b.Min, time.Duration(next))
	}
	return b.Max
}

// pause waits for the deadline or a message, which it leaves for the child. Before its start has ended,
// a process is sent only word that a stop is waiting, or that its parent has died.
func pause(self driver.Self, deadline time.Duration) {
	if m, ok := self.Receive(deadline); ok {
		self.Send(self.Process(), m)
	}
}
