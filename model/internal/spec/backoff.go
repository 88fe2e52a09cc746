package spec

// Back-off is sup's addition to OTP. The rest of the spec calls these hooks, which do nothing for a child that has
// no back-off: delaysRestart, retriesFirstStart, inDelay, cancelDelay, rememberRun and countWaiting.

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
	// RetryFirstStart treats a failure during the supervisor's own start as a failed restart.
	RetryFirstStart bool
	// Forever keeps the child's restarts out of the intensity.
	Forever bool
}

func (b *Backoff) valid() bool {
	return *b == Backoff{} || 0 < b.Min && b.Min <= b.Max && b.Factor >= 1 && 0 <= b.Jitter && b.Jitter <= 1
}

// Delays is what a supervisor remembers of a child that has had a delay.
type Delays struct {
	Last       time.Duration // the latest delay, without its jitter
	LongestRun time.Duration // since then
	Waiting    bool
	Forever    bool // the delay that it waits in has no part in any round
	// Length and Jitter are those of the delay that it waits in, with what its group has added.
	Length, Jitter time.Duration
	// Joined is the latest round that the child has joined. If it fails again in that round, it waits Outside of it.
	Joined, Outside int32
}

// rounds makes delays that overlap count as one restart. A restart that counts opens a round, whose members are the
// children that are then in a delay. A child that fails during the round joins it uncounted, but only once.
// The round closes when no member is left in its delay, and the next restart counts again.
type rounds struct {
	Round   int32 // counted from 1
	waiting int32 // children that are in a delay, except one that is Forever
	members int32 // those of them that belong to the round
}

func (r *rounds) countWaiting(c *Record, sign int32) {
	if c.inDelay() && !c.Delays.Forever {
		if r.waiting += sign; c.Delays.Outside != r.Round {
			r.members += sign
		}
	}
}

func (c *Record) inDelay() bool { return c.Delays != nil && c.Delays.Waiting }

// delaysRestart takes over the restart of a child that has a back-off, and reports whether it did.
func (s *Server) delaysRestart(c *Record, retry bool) bool {
	if s.SpecOf(c).Backoff.Min <= 0 || s.deviates(DelayInStart) {
		return false
	}
	if s.SpecOf(c).Backoff.Forever {
		s.decide(CarryOn, RuleBackoffForever)
	} else if s.members > 0 {
		s.decide(CarryOn, RuleBackoffOverlap)
	} else if s.Round, s.members = s.Round+1, s.waiting; !s.countRestart(retry) {
		return true
	}
	s.backOff(c)
	return true
}

// backOff stops the group of c at once. The delay begins when that is done.
func (s *Server) backOff(c *Record) {
	s.setState(c, Restarting)
	s.final, s.delayed, s.cause = s.nextDelay(c), c, RuleBackoffGroup
	if s.RestartsAlone() {
		s.enterDelay(c)
		s.beginDelay()
		return
	}
	s.addDelays(s.groupOf(c))
	s.enterDelay(c)
	s.stopChildren(s.Last, s.groupOf(c).Prev, AnyGroupStopOrder, (*Server).beginDelay)
}

// enterDelay has c wait, and join the round unless its back-off is Forever.
func (s *Server) enterDelay(c *Record) {
	d := *c.Delays
	if d.Forever = s.SpecOf(c).Backoff.Forever; !d.Forever {
		if d.Joined == s.Round {
			d.Outside = d.Joined
		}
		d.Joined = s.Round
	}
	d.Waiting, d.Length, d.Jitter = true, s.final.For, s.final.Jitter
	s.setDelays(c, d, c.Ran)
}

// addDelays lengthens the delay of a group by the present or next delay of each other restarting child in it.
func (s *Server) addDelays(first *Record) {
	for c := first; c != nil; c = c.Next {
		switch {
		case c == s.delayed || c.State != Restarting:
		case c.inDelay():
			s.addDelay(c.Delays.Length, c.Delays.Jitter)
		case c.Spec.Backoff.Min > 0:
			next := s.nextDelay(c)
			s.addDelay(next.For, next.Jitter)
		}
	}
}

func (s *Server) addDelay(length, jitter time.Duration) {
	length = min(length, math.MaxInt64-s.final.For)
	s.final.Rule, s.final.For, s.final.Jitter = RuleBackoffGroup, s.final.For+length, s.final.Jitter+min(jitter, length)
}

func (s *Server) beginDelay() { s.emit(s.final) }

// nextDelay returns the next delay of c, and remembers it.
func (s *Server) nextDelay(c *Record) Action {
	var d Delays
	if c.Delays != nil {
		d = *c.Delays
	}
	settings := &s.SpecOf(c).Backoff
	delay := Action{Do: Delay, ID: c.ID, For: settings.Min}
	switch grown := float64(d.Last) * settings.Factor; {
	case d.Last == 0:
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
	d.Last, d.LongestRun = delay.For, 0
	s.setDelays(c, d, false)
	return delay
}

// delayEnded restarts a child. The restart was counted when its delay began.
func (s *Server) delayEnded(c *Record) {
	s.endDelay(c)
	s.setState(c, Undefined)
	s.applyStrategy(c)
}

func (s *Server) cancelDelay(c *Record) {
	if c.inDelay() {
		s.endDelay(c)
		s.emit(Action{Do: CancelDelay, ID: c.ID, Rule: RuleBackoffCancel})
	}
}

func (s *Server) endDelay(c *Record) {
	s.setDelays(c, Delays{Last: c.Delays.Last, LongestRun: c.Delays.LongestRun, Joined: c.Delays.Joined}, c.Ran)
}

// longestRun returns the longest run since the last delay of c, which has had one and has no live process.
func (s *Server) longestRun(c *Record) time.Duration {
	if !c.Ran {
		return c.Delays.LongestRun
	}
	return max(c.Delays.LongestRun, s.runtime.Lasted(c.Proc))
}

// rememberRun is called before a child gets a new process.
func (s *Server) rememberRun(c *Record) {
	if c.Delays != nil {
		d := *c.Delays
		d.LongestRun = s.longestRun(c)
		s.setDelays(c, d, c.Ran)
	}
}

// retriesFirstStart lets the supervisor start without c, whose first start has failed, if its back-off asks for that.
// Under one_for_all and rest_for_one, the later children wait for the retry.
func (s *Server) retriesFirstStart(c *Record) bool {
	if !c.Spec.Backoff.RetryFirstStart {
		return false
	}
	s.decide(CarryOn, RuleBackoffFirstStart)
	if s.Flags.Strategy != OneForOne {
		s.next = s.end
	}
	if !s.omitsRetry(c) {
		s.sendRetry(c)
	}
	return true
}
