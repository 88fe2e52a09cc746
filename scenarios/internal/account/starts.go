package account

// These judge what a child is told as it starts.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// checkAgain must be called before p becomes the latest of its child.
// After a failed start either answer passes, as a sibling or a call may be the cause of the next.
func (a *audit) checkAgain(p *process) {
	c := p.child
	may := c.failed && !c.cancelled && c.latest.Tag == p.Tag
	if must := may && c.latest.started; p.Again && !may || !p.Again && must {
		a.fail("again", "%s was started with Again %v, which is not so", p, p.Again)
	}
	c.cancelled = false
}

// checkTurn must be called before p becomes the latest of its child. It demands that an exclusive child has waited
// for its abandoned run, and that delays which end at once are served in the order in which they began.
func (a *audit) checkTurn(s, p *process) {
	c := p.child
	if last := c.latest; last != nil && last.Lingered && c.failed && !last.reported.has(sup.EventDelayed) {
		a.fail("exclusive", "%s is exclusive, but %s has not held it back for its abandoned run", p, s)
	}
	if c.due == 0 || c.cancelled || s.reloaded || !s.pool() && s.config.Strategy != model.OneForOne {
		return
	}
	if c.due == s.lastDue && c.delayRank < s.lastDelayRank {
		a.fail("delay", "%s was started after a child whose delay began later, and ended no sooner", p)
	}
	s.lastDue, s.lastDelayRank = c.due, c.delayRank
}

// mustHurry reports whether a stop is waiting for the start that s has under way.
func (p *process) mustHurry() bool { return p.stopWaits || p.parentWaits && !p.started }

func (a *audit) checkHurry(s, p *process) {
	if p != s.starting || p.hurried || !s.mustHurry() {
		a.fail("hurry", "%s hurried %s, but it has done so before, or no stop waits for that start", s, p)
	}
	p.hurried = true
}

// checkWaitForStart judges a wait of s, if that is for a start.
func (a *audit) checkWaitForStart(s *process) {
	p := s.starting
	if p == nil || p.acked || p.exitKnown {
		return
	}
	if s.mustHurry() && !p.hurried {
		a.fail("hurry", "a stop waits for the start of %s, but %s has not hurried it", p, s)
	}
	want := driver.Never
	if p.timeout > 0 {
		want = p.began + min(p.timeout, driver.Never-p.began)
	}
	if s.deadline != want {
		a.fail("timeout", "%s waits for the start of %s until %v, but its start timeout is %v, from %v on", s, p, s.deadline, p.timeout, p.began)
	}
}

// checkContext judges what the context of a start says of p.
func (a *audit) checkContext(p, parent *process, labels *Labels) {
	if parent != cmp.Or(p.parent, &a.processes[0]) {
		a.fail("context", "Parent does not return the supervisor of %s", p)
	}
	if a.record.Labels != (labels != nil) || labels != nil && !a.areLabels(p, labels) {
		a.fail("context", "%s has the wrong pprof labels: %+v", p, labels)
	}
	if name := p.spec.Name; name != "" {
		a.holders[name] = append(a.holders[name], p)
	}
}

func (a *audit) areLabels(p *process, got *Labels) bool {
	if p.parent == nil {
		return got.Supervisor == "" && a.isPath(p, got.Child)
	}
	id, _, _ := strings.Cut(got.Child, "#")
	want, _, _ := strings.Cut(p.spec.ID, "#")
	return a.isPath(p.parent, got.Supervisor) && id == want
}

// checkName judges a look-up. The process that it found is number 0 if there was none.
func (a *audit) checkName(name string, got *process) {
	live := slices.DeleteFunc(a.holders[name], func(p *process) bool { return p.ended })
	want := &a.processes[0]
	if a.holders[name] = live; len(live) > 0 {
		want = live[0]
	}
	if got != want {
		a.fail("name", "the name %q leads to %q, but its holder is %q", name, got, want)
	}
}

// checkInit judges the context of an init that has just returned, and what sup says of the root's spec.
func (a *audit) checkInit(s *process, n *Note) {
	switch cancelled := same(n.Err, sup.ErrShutdown); {
	case s.started && (s.stopWaits || s.stopSent) && !cancelled:
		a.fail("context", "a stop waits for the reload of %s, but its context has the cause %s", s, quote(n.Err))
	case n.Err != nil && !s.mayBeStopping:
		a.fail("context", "the init of %s has a context that is done, but nobody has asked it to stop", s)
	}
	if s.parent == nil && n.Spec != nil {
		a.checkSpec(s, n.Spec, a.adopted[a.read-1])
	}
}
