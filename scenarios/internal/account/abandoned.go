package account

// These judge what sup says of runs that outlive a kill.

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/supsim/supsim/sup"
)

func (a *audit) abandon(p *process) {
	if a.record.Abandons {
		a.abandoned[p] = a.now
	}
}

// abandonChildren notes the children that a killed supervisor leaves behind.
func (a *audit) abandonChildren(s *process) {
	if !a.record.Abandons {
		return
	}
	a.killed = append(a.killed, s)
	for _, p := range s.spawned {
		if !p.exitKnown {
			a.abandon(p)
		}
	}
}

// eventAfterKill returns what is wrong with an event of a killed supervisor. It owes the end of each child that had started.
func (a *audit) eventAfterKill(s, p *process, e *sup.Event) string {
	cause := sup.ErrKilled
	if p.exitKnown {
		cause = p.Exit
	}
	switch {
	case e.Kind != sup.EventStopped || e.Count != 1 || p.parent != s || !p.reported.has(sup.EventStarted) || p.endReported():
		return "it has been killed, and owes no such report"
	case a.find(s, e.Child, e.Instance) != p.child:
		return "its process is another child's"
	case !same(e.Err, cause):
		return "the cause was " + quote(cause)
	}
	p.reported |= 1 << e.Kind
	return ""
}

// heldBack returns what is wrong with the report that the successor of p waits for it.
func (a *audit) heldBack(s, p *process, e *sup.Event) string {
	switch _, abandoned := a.abandoned[p]; {
	case !abandoned || !p.child.failed || !a.given(s, p.spec).Exclusive || a.find(s, e.Child, e.Instance) != p.child:
		return "no abandoned run holds that child back, and its delay is 0"
	case p.reported.has(e.Kind):
		return "it has reported that before"
	case !errors.Is(e.Err, sup.ErrRunning):
		return "the cause was " + quote(sup.ErrRunning)
	}
	p.reported |= 1 << e.Kind
	return ""
}

func (a *audit) checkKilledHaveReported() {
	for _, s := range a.killed {
		for _, p := range s.spawned {
			if p.reported.has(sup.EventStarted) && !p.endReported() {
				a.fail("missing", "%s has been killed, and has not reported the end of %s", s, p)
			}
		}
	}
	a.killed = a.killed[:0]
}

// instanceNumber is left out of paths, as a run may be abandoned before any report has told it.
var instanceNumber = regexp.MustCompile(`#\d+`)

func (p *process) specPath() string {
	if p.parent == nil {
		return cmp.Or(p.spec.Name, "root")
	}
	return p.parent.specPath() + "/" + p.spec.ID
}

func (a *audit) checkAbandoned(runs []sup.AbandonedRun) {
	var got, want []string
	for _, run := range runs {
		got = append(got, fmt.Sprint(instanceNumber.ReplaceAllString(run.Path, ""), " since ", run.Since.Sub(a.epoch)))
	}
	for p, since := range a.abandoned {
		want = append(want, fmt.Sprint(instanceNumber.ReplaceAllString(p.specPath(), ""), " since ", since))
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		a.fail("snapshot", "a snapshot lists the abandoned runs %q, but they are %q", got, want)
	}
	if !slices.IsSortedFunc(runs, func(x, y sup.AbandonedRun) int { return x.Since.Compare(y.Since) }) {
		a.fail("snapshot", "a snapshot does not list the oldest abandoned run first")
	}
	a.listedAbandoned = runs
}

func (a *audit) checkAbandonedBelow(s *process, got []sup.AbandonedRun) {
	want := slices.DeleteFunc(slices.Clone(a.listedAbandoned), func(run sup.AbandonedRun) bool {
		return !strings.HasPrefix(run.Path+"/", s.path+"/")
	})
	if !slices.Equal(got, want) {
		a.fail("snapshot", "a snapshot of %s alone lists %d abandoned runs, but that of the tree has %d there", s, len(got), len(want))
	}
}
