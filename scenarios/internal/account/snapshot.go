package account

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// phase is a state that a snapshot may show, and the bounds of its Since.
type phase struct {
	state    sup.State
	from, to time.Duration
}

// checkSnapshot is given process number 0 for a snapshot of the whole tree.
func (a *audit) checkSnapshot(top *process, got *sup.Snapshot) {
	if top.supervisor != nil {
		a.checkSubtree(top, got)
		return
	}
	a.checkKilledHaveReported()
	root, status := &a.processes[1], &got.Root
	var wrong string
	switch {
	case got.At.Sub(a.epoch) != a.now:
		wrong = fmt.Sprintf("as of %v, but it was taken at %v", got.At.Sub(a.epoch), a.now)
	case !a.isPath(root, status.ID) || status.Type != sup.TypeSupervisor || status.Instance != 0 || status.Restarts != 0:
		wrong = fmt.Sprintf("as the %v %q, instance %d, with %d restarts", status.Type, status.ID, status.Instance, status.Restarts)
	case !root.ended:
		wrong = a.phaseAndError(status, a.livePhases(root), nil, 0)
	case !root.started || killed(root.Outcome) && !a.record.Abandons: // its code may not have run to its end
		wrong = a.phaseAndError(status, []phase{{sup.Undefined, 0, a.now}}, status.LastError, status.LastErrorAt.Sub(a.epoch))
	case crashed(root.Outcome) || escalated(root.Outcome):
		wrong = a.phaseAndError(status, []phase{{sup.Undefined, root.endedAt, root.endedAt}}, root.Outcome, root.endedAt)
	default:
		wrong = a.phaseAndError(status, []phase{{sup.Undefined, root.endedAt, root.endedAt}}, nil, 0)
	}
	if wrong != "" {
		a.fail("snapshot", "a snapshot shows %s %s", root, wrong)
	}
	a.checkChildren(root, status)
	a.checkAbandoned(got.Abandoned)
	if ready := status.State == sup.Running && !slices.ContainsFunc(status.Children, holdsUpReadiness); status.Ready() != ready {
		a.fail("snapshot", "a snapshot says that Ready is %v for %s, but by its states it is %v", !ready, root, ready)
	}
}

// checkSubtree judges a snapshot that was taken through the handle of s, right after one of the tree.
func (a *audit) checkSubtree(s *process, got *sup.Snapshot) {
	if s.ended != (got.Root.State == sup.Undefined) {
		a.fail("snapshot", "a snapshot of %s alone shows it as %v, which it is not", s, got.Root.State)
	}
	if a.checkChildren(s, &got.Root); !s.ended && s.path != "" {
		a.checkAbandonedBelow(s, got.Abandoned)
	}
}

// holdsUpReadiness is the manual's rule: a child of a pool counts only while it restarts.
func holdsUpReadiness(c sup.Status) bool {
	switch c.State {
	case sup.Running:
		return slices.ContainsFunc(c.Children, holdsUpReadiness)
	case sup.Starting:
		return c.Instance == 0 || c.Restarts > 0
	case sup.Stopping:
		return c.Instance == 0
	case sup.Undefined, sup.Restarting:
	}
	return c.State == sup.Restarting
}

// checkChildren judges the children in the status of p, which may be nil.
func (a *audit) checkChildren(p *process, status *sup.Status) {
	if p == nil || p.supervisor == nil || p.ended {
		if len(status.Children) > 0 {
			a.fail("snapshot", "a snapshot shows children of %q, which is no live supervisor", status.ID)
		}
		return
	}
	rank, nextAttempt := math.MinInt, driver.Never
	shown := make(map[*child]bool, len(status.Children))
	for i := range status.Children {
		got := &status.Children[i]
		c := a.find(p, got.ID, got.Instance)
		if c == nil || shown[c] || c.rank != 0 && c.rank < rank {
			a.fail("snapshot", "a snapshot shows %q, instance %d, as child %d of %s, which it is not", got.ID, got.Instance, i+1, p)
			return
		}
		if shown[c] = true; c.rank != 0 {
			rank = c.rank
		}
		if !got.NextAttempt.IsZero() {
			nextAttempt = min(nextAttempt, got.NextAttempt.Sub(a.epoch))
		}
		if wrong := a.childStatus(p, c, got); wrong != "" {
			a.fail("snapshot", "a snapshot shows %s/%s %s", p, c.name(got.ID), wrong)
		}
		a.checkChildren(c.latest, got)
	}
	if p.idle && nextAttempt != p.deadline {
		a.fail("snapshot", "a snapshot does not show the next attempt that %s waits for, or shows one too many", p)
	}
	a.checkNoneLeftOut(p, shown)
}

func (a *audit) checkNoneLeftOut(s *process, shown map[*child]bool) {
	var absent []string
	for id, c := range s.children {
		if !shown[c] && (!s.pool() && !c.mayBeGone || c.hasProcess() || s.starting != nil && c == s.starting.child) {
			absent = append(absent, id)
		}
	}
	if len(absent) > 0 {
		a.fail("snapshot", "a snapshot lacks %s/%s", s, slices.Min(absent))
	}
}

// childStatus returns what is wrong with the status of a child, or "".
func (a *audit) childStatus(s *process, c *child, got *sup.Status) string {
	spec := s.specOf(c)
	if c.mayBeNew && got.State == sup.Undefined && got.Restarts == 0 && got.LastError == nil {
		c = &child{spec: c.spec, mayBeNew: true}
	}
	switch due := got.NextAttempt.Sub(a.epoch); {
	case got.ID != spec.ID || !a.isType(s, c, got.Type) || !a.isInstance(s, c, got.Instance):
		return fmt.Sprintf("as a %v, instance %d, but it is the %v %q", got.Type, got.Instance, typeOf(spec), spec.ID)
	case got.Restarts != max(c.attempts-1, 0):
		return fmt.Sprintf("with %d restarts, but %d starts of it were tried", got.Restarts, c.attempts)
	case !got.NextAttempt.IsZero() && (due != c.due || due == 0 || got.State != sup.Restarting):
		return fmt.Sprintf("as %v with its next attempt at %v, but no delay of it ends then", got.State, due)
	case got.NextAttempt.IsZero() && got.State == sup.Restarting && s.idle:
		return "as restarting, but with no next attempt"
	}
	return a.phaseAndError(got, a.phases(s, c), c.lastError, c.lastErrorAt)
}

func (a *audit) phaseAndError(got *sup.Status, allowed []phase, lastError error, lastErrorAt time.Duration) string {
	i := slices.IndexFunc(allowed, func(p phase) bool { return p.state == got.State })
	switch since := got.Since.Sub(a.epoch); {
	case i < 0:
		return fmt.Sprintf("as %v, but it is %v", got.State, allowed[0].state)
	case since < allowed[i].from || since > allowed[i].to:
		return fmt.Sprintf("as %v since %v, but it has been so since %v", got.State, since, allowed[i].from)
	case !same(got.LastError, lastError):
		return fmt.Sprintf("with the last error %s, but that was %s", quote(got.LastError), quote(lastError))
	case lastError == nil && !got.LastErrorAt.IsZero(), lastError != nil && got.LastErrorAt.Sub(a.epoch) != lastErrorAt:
		return fmt.Sprintf("with its last error %s at %v, and not at %v", quote(lastError), got.LastErrorAt.Sub(a.epoch), lastErrorAt)
	}
	return ""
}

// phases returns what a snapshot may show of a child, the likeliest first.
func (a *audit) phases(s *process, c *child) []phase {
	switch p := c.latest; {
	case p != nil && !p.ended:
		return a.livePhases(p)
	case c.hasProcess(): // the supervisor is too busy to have served its exit
		allowed := []phase{{sup.Restarting, p.since, a.now}}
		if restart := s.specOf(c).Restart; restart == model.Temporary {
			allowed[0].state = sup.Undefined
		} else if restart == model.Transient && !crashed(p.Exit) {
			allowed = append(allowed, phase{sup.Undefined, p.since, a.now})
		}
		if s.pool() && (s.shutDown != nil || s.raced()) {
			allowed = append(allowed, phase{sup.Stopping, p.since, a.now})
		}
		return allowed
	case c.failed: // its restart may have been cancelled
		return []phase{{sup.Restarting, c.since, c.since}, {sup.Undefined, c.since, a.now}}
	case c.mayBeNew:
		return []phase{{sup.Undefined, c.since, a.now}}
	}
	return []phase{{sup.Undefined, c.since, c.since}}
}

// awaitsSignal reports whether only its parent can end a supervisor. The model may date that signal too early,
// as it cannot see when a delay with jitter ends.
func (p *process) awaitsSignal() bool {
	return p.started && p.shutDown.Restarts == 0 && !p.shutDown.Automatic && !p.mayBeStopping
}

func (a *audit) livePhases(p *process) []phase {
	own := phase{sup.Running, p.since, p.since}
	if !p.started {
		own.state = sup.Starting
	}
	switch d := p.shutDown; {
	case p.told:
		return []phase{{sup.Stopping, p.toldAt, p.toldAt}}
	case p.supervisor == nil || !p.started && p.parent != nil:
	case p.raced():
		return []phase{own, {sup.Stopping, p.since, a.now}}
	case d != nil && d.Event < a.read && !p.awaitsSignal():
		return []phase{{sup.Stopping, a.events[d.Event].At, a.events[d.Event].At}}
	}
	return []phase{own}
}
