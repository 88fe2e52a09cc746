package spec

import (
	"math"
	"time"
)

// Backoff is the delay that a child asks for before each restart that it causes. OTP has none, which is the zero
// value. The first delay is Min, and each later one is Factor times longer, up to Max.
type Backoff struct {
	Min, Max time.Duration
	Factor   float64
	// Jitter is the largest fraction that chance may take off a delay.
	Jitter float64
	// RetryFirstStart has a failure in the supervisor's own start treated as a failed restart.
	RetryFirstStart bool
}

// backoffState is what a supervisor remembers of a child that has had a delay.
type backoffState struct {
	last       time.Duration // without its jitter
	longestRun time.Duration // since then
	waiting    bool
	// length and jitter are those of the delay that it waits in, with what its group has added.
	length, jitter time.Duration
	// joined is the latest round that the child has joined. If it fails again in that round, it waits outside of it.
	joined, outside int32
}

// waits reports whether c is in a delay.
func (c *child) waits() bool { return c.backoff != nil && c.backoff.waiting }

func (s *Supervisor) delays(c *child) bool {
	return s.specOf(c).Backoff.Min > 0 && !s.deviates(DelayInStart)
}

// countDelayedRestart counts delays that overlap as one restart. One that counts opens a round, whose members are
// all who wait then. Each child that fails in it joins it, once. It closes when no member waits, and the next restart counts again.
func (s *Supervisor) countDelayedRestart(retry bool) bool {
	if s.children.members > 0 {
		s.decide(CarryOn, RuleBackoffOverlap)
		return true
	}
	s.children.openRound()
	return s.countRestart(retry)
}

// backOff stops the group of c at once. The delay begins when that is done.
func (s *Supervisor) backOff(c *child) {
	s.children.setState(c, Restarting)
	s.last = s.nextDelay(c)
	s.delayed, s.cause = c, RuleBackoffGroup
	switch s.flags.Strategy {
	case OneForOne, Pool:
	case OneForAll:
		s.addDelays(s.children.first)
	case RestForOne:
		s.addDelays(c)
	}
	b := *c.backoff
	b.waiting, b.length, b.jitter = true, s.last.For, s.last.Jitter
	if b.joined == s.children.round {
		b.outside = b.joined
	}
	b.joined = s.children.round
	s.children.setBackoff(c, b)
	s.stopGroup(c, (*Supervisor).beginDelay)
}

// addDelays has a group wait for the other restarting children in it too: for the delay that each is in, or is due.
func (s *Supervisor) addDelays(first *child) {
	for c := first; c != nil; c = c.next {
		switch {
		case c == s.delayed || c.state != Restarting:
		case c.waits():
			s.addDelay(c.backoff.length, c.backoff.jitter)
		case c.spec.Backoff.Min > 0:
			due := s.nextDelay(c)
			s.addDelay(due.For, due.Jitter)
		}
	}
}

func (s *Supervisor) addDelay(length, jitter time.Duration) {
	length = min(length, math.MaxInt64-s.last.For)
	s.last.Rule, s.last.For, s.last.Jitter = RuleBackoffGroup, s.last.For+length, s.last.Jitter+min(jitter, length)
}

func (s *Supervisor) beginDelay() { s.owe(s.last) }

// nextDelay returns the delay that c is due, and remembers it.
func (s *Supervisor) nextDelay(c *child) Action {
	var b backoffState
	if c.backoff != nil {
		b = *c.backoff
	}
	settings := &s.specOf(c).Backoff
	delay := Action{Do: Delay, ID: c.id, For: settings.Min}
	switch grown := float64(b.last) * settings.Factor; {
	case b.last == 0:
		delay.Rule = RuleBackoffDelay
	case s.longestRun(c) > settings.Max:
		delay.Rule = RuleBackoffReset
	case grown >= float64(settings.Max):
		delay.Rule, delay.For = RuleBackoffGrowth, settings.Max
	default:
		delay.Rule, delay.For = RuleBackoffGrowth, max(settings.Min, time.Duration(grown))
	}
	if delay.Jitter = time.Duration(float64(delay.For) * settings.Jitter); delay.Jitter > 0 {
		delay.Cause = RuleBackoffJitter
	}
	b.last, b.longestRun = delay.For, 0
	s.children.setBackoff(c, b)
	s.children.forgetRun(c)
	return delay
}

// delayDue restarts a child, which was counted when its delay began.
func (s *Supervisor) delayDue(c *child) {
	s.endDelay(c)
	s.children.setState(c, Undefined)
	s.applyStrategy(c)
}

func (s *Supervisor) cancelDelay(c *child) {
	if c.waits() {
		s.endDelay(c)
		s.owe(Action{Do: CancelDelay, ID: c.id, Rule: RuleBackoffCancel})
	}
}

func (s *Supervisor) endDelay(c *child) {
	b := *c.backoff
	b.waiting, b.length, b.jitter, b.outside = false, 0, 0, 0
	s.children.setBackoff(c, b)
}

// longestRun is that of a child with no live process, since its last delay.
func (s *Supervisor) longestRun(c *child) time.Duration {
	switch {
	case c.backoff == nil:
		return 0
	case !c.ran:
		return c.backoff.longestRun
	}
	return max(c.backoff.longestRun, s.runtime.Lasted(c.proc))
}

// rememberRun comes before a child gets a new process.
func (s *Supervisor) rememberRun(c *child) {
	if c.backoff != nil {
		b := *c.backoff
		b.longestRun = s.longestRun(c)
		s.children.setBackoff(c, b)
	}
}

// retryFirstStart lets the supervisor start without c. Later children that depend on it wait for it.
func (s *Supervisor) retryFirstStart(c *child) {
	s.decide(CarryOn, RuleBackoffFirstStart)
	if s.flags.Strategy != OneForOne {
		s.next = s.end
	}
	if !s.omitsRetry(c) {
		s.sendRetry(c)
	}
}
