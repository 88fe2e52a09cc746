package account

import (
	"errors"
	"fmt"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
)

// checkEvent judges an event of supervisor s. Process p is the one that the event names.
func (a *audit) checkEvent(s, p *process, e *sup.Event) {
	if p.Unsafe != nil && e.Err != nil {
		if same(e.Err, p.Unsafe) {
			a.fail(e.Kind.String(), "%s reported %q of %q with an error whose methods panic", s, e.Kind, e.Child)
			return
		}
		p.Exit, p.Unsafe = e.Err, nil // sup's own words for it
	}
	if e.Kind == sup.EventStartFailed && s.starting != nil {
		s.starting.takeStartError(e.Err)
	}
	var wrong string
	switch {
	case !a.isPath(s, e.Supervisor):
		wrong = fmt.Sprintf("%q is not the supervisor's path", e.Supervisor)
	case e.Process != nil && p.parent != s:
		wrong = "its process is none of this supervisor's"
	case e.Kind == sup.EventDelayed && e.Delay == 0:
		wrong = a.heldBack(s, p, e)
	case e.Delay < 0 || e.Delay > 0 && e.Kind != sup.EventDelayed:
		wrong = fmt.Sprintf("its delay is %v", e.Delay)
	case s.ended && killed(s.Exit):
		wrong = a.eventAfterKill(s, p, e)
	case len(s.kills) > 0 && (e.Kind == sup.EventAbandoned || e.Kind == sup.EventShutdownFailed) && (e.Process == nil || p.endReported()):
		wrong = poolKills(s, e)
	default:
		wrong = a.childEvent(s, p, e)
	}
	if wrong != "" {
		a.fail(e.Kind.String(), "%s reported %q of %q, with the error %s, but %s", s, e.Kind, e.Child, quote(e.Err), wrong)
	}
}

// takeStartError accepts sup's own error for a start that has ended without one, or has run out of time.
func (p *process) takeStartError(reported error) {
	switch {
	case p.TimedOut && errors.Is(reported, sup.ErrStartTimeout), p.Exit == nil && reported != nil:
		p.Exit = reported
	case p.TimedOut:
		p.Exit = sup.ErrStartTimeout
	case p.Exit == nil:
		p.Exit = errors.New("that it ended before it had started")
	}
}

// childEvent returns what is wrong with an event about one child, or "". So do the functions for each kind.
func (a *audit) childEvent(s, named *process, e *sup.Event) string {
	c := a.find(s, e.Child, e.Instance)
	if c == nil || c.latest == nil || e.Child != s.specOf(c).ID || !a.isInstance(s, c, e.Instance) {
		return fmt.Sprintf("it has started no such child (instance %d)", e.Instance)
	}
	p := c.latest
	switch {
	case e.Count != 1:
		return fmt.Sprintf("its count is %d", e.Count)
	case p.started && named != p, e.Process != nil && named != p && named != c.ran:
		return "its process is not the child's latest"
	case p.reported.has(e.Kind):
		return "it has reported that before"
	case e.Kind != sup.EventStarted && !p.exitKnown:
		return "the child has not ended"
	case e.Kind != sup.EventStarted && p.started && !p.reported.has(sup.EventStarted):
		return "it has not reported the child's start"
	case e.Kind != sup.EventGaveUp && !same(e.Err, causeOf(e.Kind, p)):
		return "the cause was " + quote(causeOf(e.Kind, p))
	}
	p.reported |= 1 << e.Kind
	switch e.Kind {
	case sup.EventStarted, sup.EventStartFailed:
		return a.startEvent(s, p, e.Kind == sup.EventStarted)
	case sup.EventTerminated:
		return a.terminated(s, p)
	case sup.EventStopped:
		return a.stopped(s, p)
	case sup.EventDelayed:
		return a.delayed(s, c, e.Delay)
	case sup.EventGaveUp:
		return a.gaveUp(s, c, e.Err)
	case sup.EventShutdownFailed, sup.EventAbandoned:
		if p.started && !p.endReported() {
			return "" // the report of its end shows whether they were due
		}
	}
	return "the child was not being stopped"
}

func causeOf(kind sup.EventKind, p *process) error {
	if kind == sup.EventStarted || kind == sup.EventAbandoned {
		return nil
	}
	return p.Exit
}

func (a *audit) startEvent(s, p *process, started bool) string {
	if s.starting != p || started != p.acked {
		return "that is not how its start went"
	}
	c := p.child
	s.starting, c.since = nil, a.now
	s.unreported--
	if started {
		c.ran = p
	} else {
		c.failed, c.lastError, c.lastErrorAt = true, p.Exit, a.now
		c.mayBeGone = s.forgets(c)
	}
	return ""
}

func (a *audit) terminated(s, p *process) string {
	switch {
	case p.told:
		return "it had stopped the child"
	case !p.started || p.reported != 1<<sup.EventStarted|1<<sup.EventTerminated:
		return "it has reported another end of that process"
	}
	c, spec := p.child, s.specOf(p.child)
	s.unreported--
	c.since, c.failed = a.now, spec.Restart == model.Permanent || spec.Restart == model.Transient && crashed(p.Exit)
	c.mayBeGone = !c.failed && s.forgets(c)
	if crashed(p.Exit) || escalated(p.Exit) {
		c.lastError, c.lastErrorAt = p.Exit, a.now
		if spec.Significant && !c.failed {
			s.crashes = append(s.crashes, s.failureOf(p))
		}
	}
	return ""
}

func (a *audit) stopped(s, p *process) string {
	c, saidFailed, saidKilled := p.child, p.reported.has(sup.EventShutdownFailed), p.reported.has(sup.EventAbandoned)
	// A pool that ends may count a child that somebody else has killed among its own kills.
	wasKilled := killed(p.Exit) && (p.killSent || s.pool() && !saidFailed)
	failed := crashed(p.Exit) && (!wasKilled || s.specOf(c).Shutdown != model.BrutalKill)
	switch {
	case !p.started || p.reported.has(sup.EventTerminated):
		return "it has reported another end of that process"
	case !p.told && p.servedAtOnce:
		return "the child had ended by itself"
	case wasKilled && s.pool() && !saidKilled && !saidFailed:
		s.kills = append(s.kills, p)
	case saidKilled != wasKilled:
		return disagreement(sup.EventAbandoned, saidKilled)
	case saidFailed != failed:
		return disagreement(sup.EventShutdownFailed, saidFailed)
	}
	s.unreported--
	c.since, c.mayBeGone = a.now, s.forgets(c)
	if failed || escalated(p.Exit) {
		c.lastError, c.lastErrorAt = p.Exit, a.now
		for above := s; above != nil; above = above.parent {
			if above.mayBeStopping {
				above.stopFailures = append(above.stopFailures, s.failureOf(p))
			}
		}
	}
	return ""
}

func disagreement(kind sup.EventKind, said bool) string {
	if said {
		return fmt.Sprintf("it has also reported %q, which is not so", kind)
	}
	return fmt.Sprintf("it has not reported %q, which is so", kind)
}

func (a *audit) delayed(s *process, c *child, delay time.Duration) string {
	if !c.failed || delay > s.longestDelay(c) {
		return fmt.Sprintf("no delay of %v is due", delay)
	}
	if s.specOf(c).Backoff.Jitter > 0 && !s.drew {
		return "its jitter has had no part in the delay"
	}
	if s.drew = false; s.dues == nil {
		s.dues = map[time.Duration]bool{}
	}
	s.delays++
	c.due, c.delay, c.delayRank = a.now+delay, delay, s.delays
	s.dues[c.due] = true
	return ""
}

func (a *audit) gaveUp(s *process, c *child, err error) string {
	want := sup.IntensityError{
		Supervisor: s.path, Child: s.specOf(c).ID, Err: c.latest.Exit, Intensity: s.config.Intensity, Period: s.config.Period,
	}
	switch got, ok := exactly[*sup.IntensityError](err); {
	case s.gaveUp != nil:
		return "it has given up before"
	case !c.failed || c.due > 0:
		return "that child needed no restart"
	case !ok || *got != want:
		return "the error should be " + quote(&want)
	}
	s.gaveUp, c.failed, c.since, c.mayBeGone = err, false, a.now, s.forgets(c)
	return ""
}

// poolKills judges an event about all the children that a pool has killed at its end.
func poolKills(s *process, e *sup.Event) string {
	var only Process
	var instance sup.InstanceID
	first := s.kills[0]
	if len(s.kills) == 1 {
		only, instance = first.Process, first.child.instance
	}
	switch {
	case s.killsReported.has(e.Kind):
		return "it has reported that before"
	case e.Count != len(s.kills):
		return fmt.Sprintf("it killed %d children and not %d", len(s.kills), e.Count)
	case e.Child != s.specOf(first.child).ID || e.Process != only.Handle || e.Instance != instance:
		return fmt.Sprintf("it does not name the id, the process and the instance (%d) that it is about", instance)
	case !same(e.Err, causeOf(e.Kind, first)):
		return "the cause was " + quote(causeOf(e.Kind, first))
	}
	s.killsReported |= 1 << e.Kind
	return ""
}

// checkAllReported is asked of a supervisor that is idle, or has ended in order.
func (a *audit) checkAllReported(s *process) {
	if s.unreported > 0 {
		for _, p := range s.spawned {
			if p == s.starting || p.started && p.exitKnown && !p.endReported() {
				a.missing(p)
			}
		}
	}
	if len(s.kills) == 0 {
		return
	}
	overran := s.specOf(s.kills[0].child).Shutdown != model.BrutalKill
	if !s.killsReported.has(sup.EventAbandoned) {
		a.fail("missing", "%s killed %d children, but %s", s, len(s.kills), disagreement(sup.EventAbandoned, false))
	} else if said := s.killsReported.has(sup.EventShutdownFailed); said != overran {
		a.fail("missing", "%s killed %d children, but %s", s, len(s.kills), disagreement(sup.EventShutdownFailed, said))
	}
}

func (a *audit) missing(p *process) {
	what := "ended"
	if !p.started {
		what = "failed to start"
	} else if !p.reported.has(sup.EventStarted) {
		what = "started"
	}
	a.fail("missing", "%s has %s, but %s has gone on without reporting that", p, what, p.parent)
}
