package match

// Hundreds of children can exit at one instant, and the orders of their exits are too many to try. This file is a
// partial-order reduction: it skips orders that are equivalent to one that is tried. It is the one place where the
// matcher knows what a call can observe. Options.Exhaustive turns it off, and a test compares the verdicts.

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/model/internal/spec"
)

// racingCalls returns the unserved calls that may be served before the exit of p. It reuses the slice.
func (m *machine) racingCalls(p *Process) []*Call {
	until := m.Deadline(m.self, p.Exited)
	if m.Allowed.Has(spec.AnyArrivalOrder) {
		until = m.NextQuiet(m.self, p.Exited)
	}
	m.racing = m.racing[:0]
	for _, c := range m.self.Calls[m.unread.call:] {
		if c.Called >= until {
			break
		} else if !m.served[c.Called] {
			m.racing = append(m.racing, c)
		}
	}
	return m.racing
}

// effect is what the exit of a child can lead to, as long as no reload comes first.
type effect uint8

const (
	noEffect      effect = iota // at most, the child is left without a process
	removes                     // the child is no longer listed
	mayShutDown                 // one of those, and perhaps a shutdown, which depends on what other children are left
	restartsAlone               // the child is started again, unless the supervisor gives up
	restartsGroup
	delaysAlone // the child's delay begins, unless the supervisor gives up
)

// effectOf returns the effect of the exit of p on a supervisor that may have some deviations.
// It also returns the child's spec, or nil if p is not its child.
func (s *supervisor) effectOf(p *Process, possible spec.Deviations) (effect, *spec.Spec) {
	c := s.FindRunning(p.ID, p.Number)
	if s.Bugs.Reloaded && possible.Has(spec.ReloadedPoolCrashes) {
		return restartsGroup, nil
	} else if c == nil {
		return noEffect, nil
	}
	child := s.SpecOf(c)
	switch restarts := spec.RestartsAfter(child, p.Reason); {
	case restarts && s.RestartsAlone() && child.Backoff.Min <= 0:
		return restartsAlone, child
	case restarts && s.RestartsAlone() && !possible.Has(spec.DelayInStart):
		return delaysAlone, child
	case restarts:
		return restartsGroup, child
	case child.Significant || possible.Has(spec.EndsWhenEmpty):
		return mayShutDown, child
	case s.IsPool() || child.Restart == spec.Temporary || possible.Has(spec.DropsFinishedTransient):
		return removes, child
	}
	return noEffect, child
}

// hasWaitedInRound reports whether a child's next delay would lie outside the round that is open.
func (s *supervisor) hasWaitedInRound(id string) bool {
	c := s.Find(id)
	return c != nil && c.Delays != nil && c.Delays.Joined == s.Round
}

// prediction is what serving a message can lead to.
type prediction struct {
	effect        effect
	child         *spec.Spec
	raced         bool // by a call
	racedByChange bool // by a call that changes something
	// ifLast says that the exit has a further effect only as the last of its kind: it shuts the supervisor down.
	ifLast bool
}

// predict returns what serving message i can lead to. For a call, or an exit whose child a racing call names, it
// returns the strongest effect, so that no order is skipped.
func (m *machine) predict(i int32) (next prediction) {
	p := m.self.Inbox[i].Child
	if p == nil || m.Exhaustive || m.LosesExits {
		return prediction{effect: restartsGroup, raced: true}
	}
	m.charge()
	next.effect, next.child = m.supervisor.effectOf(p, m.possible())
	for _, c := range m.racingCalls(p) {
		if next.raced = true; c.Op == spec.Reload || c.ID == p.ID || c.Spec != nil && c.Spec.ID == p.ID {
			return prediction{effect: restartsGroup, child: next.child, raced: true}
		}
		next.racedByChange = next.racedByChange || !c.ReadsOnly()
	}
	if next.effect != mayShutDown || m.placesMatter(p) {
		return next
	}
	if flags := m.supervisor.Flags; !next.child.Significant || flags.AutoShutdown == spec.AllSignificant {
		if next.effect, next.ifLast = noEffect, true; flags.Strategy == spec.Pool || next.child.Restart == spec.Temporary {
			next.effect = removes
		}
	}
	return next
}

// silent reports whether message i is an exit that shows only in the replies to calls. Such an exit is put off
// until a reply needs it, or it holds up other messages.
func (m *machine) silent(i int32) bool { return m.predict(i).effect <= removes }

// unobserved reports whether message i is a silent exit that no call races, so that its turn makes no difference.
func (m *machine) unobserved(i int32) bool {
	next := m.predict(i)
	return next.effect <= removes && !next.raced && !next.ifLast
}

// exitClass is an equivalence class of waiting exits. Only the first exit of each class is tried.
type exitClass struct {
	spec                               spec.Spec
	listed                             string
	ifLast, delays, hasWaited, forever bool
}

// worthTrying reports whether serving exit i next can lead anywhere that other options do not.
func (m *machine) worthTrying(o *options, i int32) bool {
	switch next := m.predict(i); next.effect {
	case noEffect, removes:
		if m.unconfirmed != nil {
			m.markExitUnconfirmed(i)
		}
		// It matters whether all these exits come before some other message, but not in which order they do.
		if next.ifLast && (next.racedByChange || !m.plainRestartIsNext(o)) &&
			o.firstOf(exitClass{spec: spec.Spec{Significant: next.child.Significant}, ifLast: true}) {
			return true
		}
		return m.arrival(i) == o.oldest && (o.opensWindow || o.timed || !m.othersWait(o))
	case delaysAlone:
		// Within one instant, exits that only begin a delay commute.
		p := m.self.Inbox[i].Child
		if m.listedLater(p) {
			return false
		} else if m.phase == complete && (next.racedByChange || m.Slack > 0 || m.mayBeHeldUp(o)) {
			return true
		}
		return (next.raced || !m.plainRestartIsNext(o)) && o.firstOf(exitClass{
			listed: m.listings(p), delays: true, hasWaited: m.supervisor.hasWaitedInRound(p.ID), forever: next.child.Backoff.Forever,
		})
	case restartsAlone:
		return o.first.at >= o.before && o.first.source != fromTimers // else the next start is another child's
	case mayShutDown:
		p, kind := m.self.Inbox[i].Child, spec.Spec{Type: next.child.Type, Restart: next.child.Restart, Significant: next.child.Significant}
		return m.placesMatter(p) || o.firstOf(exitClass{spec: kind, listed: m.listings(p)})
	case restartsGroup:
	}
	return true
}

// markExitUnconfirmed marks the actions that a postponed exit would have called for.
func (m *machine) markExitUnconfirmed(i int32) {
	for _, a := range m.peekAside(exitInput(m.self.Inbox[i].Child)) {
		m.markUnconfirmed(&a, m.arrival(i))
	}
}

// peekAside is peek between two messages, where no deviation may be decided.
func (m *machine) peekAside(in spec.Input) []spec.Action {
	allowed := m.Allowed
	m.Allowed = m.taken
	expected := m.peek(in)
	m.Allowed = allowed
	return expected
}

func (o *options) firstOf(t exitClass) bool {
	if slices.Contains(o.classes, t) {
		return false
	}
	o.classes = append(o.classes, t)
	return true
}

// othersWait reports whether anything but silent exits could be served.
func (m *machine) othersWait(o *options) bool {
	for i := m.unread.message; m.arrival(i) < o.before; i++ {
		if !m.isServed(i) && !m.silent(i) {
			return true
		}
	}
	return min(m.retryArrival(), m.signalAt) < o.before
}

// plainRestartIsNext reports whether the likeliest option restarts one child, with success and at one instant.
func (m *machine) plainRestartIsNext(o *options) bool {
	if o.first.message == nil || o.first.at >= o.before || o.timed {
		return false
	}
	p, next := o.first.message.Child, m.nextStart()
	effect, _ := m.supervisor.effectOf(p, m.possible())
	return effect == restartsAlone && next.OK && m.Times[next.Started] == m.Times[o.oldest]
}

// placesMatter reports whether a rest_for_one restart may come, whose effect on a child depends on its place.
func (m *machine) placesMatter(p *Process) bool {
	next := m.nextStart()
	return m.supervisor.Flags.Strategy == spec.RestForOne && next != nil && next.Starting < m.NextQuiet(m.self, p.Exited)
}

// listings is what each racing which_children says of p.
func (m *machine) listings(p *Process) (listed string) {
	for _, c := range m.racingCalls(p) {
		if listsChildren(c) && c.ShowsRunning(p.ID) {
			listed += "r"
		} else if listsChildren(c) {
			listed += "-"
		}
	}
	return listed
}

// listedLater reports whether a which_children that is yet to be served has p as running, and no successor of p.
func (m *machine) listedLater(p *Process) bool {
	return slices.ContainsFunc(m.racingCalls(p), func(c *Call) bool {
		return listsChildren(c) && c.ShowsRunning(p.ID) && (p.Successor == nil || p.Successor.Starting > c.Replied)
	})
}

func listsChildren(c *Call) bool {
	return c.Op == spec.WhichChildren && c.Reply != nil && c.Reply.Status == spec.ReplyOK
}

// serveExitsThatShow serves the silent exits that must have come before a call, given its reply.
func (m *machine) serveExitsThatShow(c *Call, before Pos) outcome {
	var exits []*Message
	for i := m.unread.message; m.arrival(i) < min(before, c.Replied); i++ {
		if m.isServed(i) {
			continue
		}
		if effect := m.predict(i).effect; effect == removes || effect == noEffect && listsChildren(c) {
			exits = append(exits, &m.self.Inbox[i])
		}
	}
	if len(exits) == 0 {
		return proceed
	}
	// Where there is a choice, keep for last the exits of children that a waiting which_children lists as running.
	// Among equals, keep for last those that may shut the supervisor down.
	lateness := func(exit *Message) int {
		timesListed := strings.Count(m.listings(exit.Child), "r")
		if _, child := m.supervisor.effectOf(exit.Child, 0); child != nil && child.Significant {
			return 2*timesListed + 1
		}
		return 2 * timesListed
	}
	slices.SortStableFunc(exits, func(a, b *Message) int { return lateness(a) - lateness(b) })

	var surplus spec.Counts
	if c.Op == spec.CountChildren && c.Reply != nil && c.Reply.Status == spec.ReplyOK {
		if now := m.peekReply(c); now != nil {
			surplus.Workers, surplus.Supervisors = now.Counts.Workers-c.Reply.Counts.Workers, now.Counts.Supervisors-c.Reply.Counts.Supervisors
		}
	}
	for _, exit := range exits {
		shows := false
		switch _, child := m.supervisor.effectOf(exit.Child, 0); {
		case listsChildren(c):
			shows = !c.ShowsRunning(exit.Child.ID)
		case c.Op == spec.StartChild:
			if now := m.peekReply(c); now == nil || now.Status != spec.ReplyMaxChildren || !m.either() {
				return proceed
			}
			shows = true
		case child.Type == spec.Supervisor:
			shows, surplus.Supervisors = surplus.Supervisors > 0, surplus.Supervisors-1
		default:
			shows, surplus.Workers = surplus.Workers > 0, surplus.Workers-1
		}
		if !shows {
			continue
		}
		if o := m.serveExit(exit); o != proceed {
			return o
		}
	}
	return proceed
}

// peek returns what a message would call for first, and changes nothing.
func (m *machine) peek(in spec.Input) []spec.Action {
	m.supervisor.save(len(m.choices))
	m.expected = m.supervisor.Step(m.expected[:0], &in)
	m.supervisor.restore(len(m.choices))
	return m.expected
}

// peekReply returns the reply that a call would get at once, or nil.
func (m *machine) peekReply(c *Call) *spec.Reply {
	m.call = c
	expected := m.peek(spec.Input{Kind: spec.Called, Call: c.Call})
	m.call = nil
	return expected[len(expected)-1].Reply
}

// isHarmless reports whether the message just served was a call that matches now, changes nothing and delays nothing.
// No other option of its choice can then do better.
func (m *machine) isHarmless(c *choice) bool {
	message := c.last.message
	switch {
	case m.Exhaustive || c.options.timed && m.phase == complete || message == nil || message.Call == nil || message.At > max(c.at, c.options.oldest):
		return false
	case m.deferred != c.deferred || m.settled != c.settled || m.asked != c.asked:
		return false
	}
	return message.Call.ReadsOnly()
}
