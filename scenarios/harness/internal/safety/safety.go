// Package safety finds what is wrong under any design of a supervisor: a crash, a hang, a start after the end, two
// copies of a child, and a forgotten child. It uses no model, so it reads a trace to its end, whatever came first.
//
// It must never blame a design. Wherever a child or a caller could be the cause, it says nothing.
package safety

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/model"
)

// The rules. The model has the first too.
const (
	RuleCrash     = "supervisor-crash"
	RuleHang      = "hang"
	RuleLateStart = "start-after-end"
	RuleDouble    = "double-start"
	RuleForgotten = "forgotten-child"
)

// Violation is one thing that no design allows.
type Violation struct {
	Rule     string
	Evidence string // tells it from other violations of the rule, and is the same in other plans; it may be empty
	Event    int
	Why      string
	// For a forgotten child: its path, and the event from which a signal was expected.
	Path  string
	Since int
}

// Check returns the first violation of each rule and evidence. It stops at an event that names nothing known.
func Check(t *model.Trace) []Violation {
	r := reader{
		trace: t, paths: t.Paths(), procs: make([]process, 1), latest: map[place]model.Proc{}, requested: map[place]int{},
		given: map[model.Reason]bool{model.ReasonKilled: true},
	}
	for i := range t.Events {
		if !r.knows(&t.Events[i]) {
			break
		}
		r.read(i, &t.Events[i])
	}
	return r.found
}

type reader struct {
	trace     *model.Trace
	paths     []string
	procs     []process
	calls     []*model.Event // nil once answered
	latest    map[place]model.Proc
	requested map[place]int         // how often start_child has asked a pool for an instance
	overlaps  [][2]model.Proc       // an older and a newer copy of a child, since the last quiet point
	given     map[model.Reason]bool // the reasons that a supervisor could pass on
	found     []Violation
}

// place is a child's id under one supervisor.
type place struct {
	supervisor model.Proc
	id         string
}

type process struct {
	parent     model.Proc
	supervisor bool
	began      int // the index of its Starting event
	ended      int // of its exit or failed start, or 0
	started    bool
	told       bool // it was signalled, or is ending by a fault
	doubled    bool // a newer copy runs beside it
	reason     model.Reason

	pool, inited bool
	converted    bool // a reload made or unmade a pool, after which OTP forgets the children
	lostChild    bool // a child has exited
	ignored      bool // a child answered ignore
}

func (r *reader) knows(e *model.Event) bool {
	known := func(p model.Proc) bool { return p >= 0 && int(p) < len(r.procs) }
	switch e.Kind {
	case model.Starting:
		return int(e.Proc) == len(r.procs) && known(e.By) && e.Spec != nil
	case model.Called:
		return known(e.Proc) && known(e.By) && e.Call != nil
	case model.Replied:
		return known(e.Proc) && e.Seq >= 1 && int(e.Seq) <= len(r.calls)
	default:
		return known(e.Proc)
	}
}

func (r *reader) read(at int, e *model.Event) {
	if e.Kind == model.Starting {
		r.begin(at, e)
		return
	}
	switch p := &r.procs[e.Proc]; e.Kind {
	case model.Inited:
		if e.Config != nil {
			pool := e.Config.Strategy == model.Pool
			p.converted = p.converted || p.inited && pool != p.pool
			p.pool, p.inited = pool, true
		}
	case model.Started:
		if p.started, r.given[e.Reason] = true, true; e.Result != model.StartOK {
			p.ended = at
			r.procs[p.parent].ignored = r.procs[p.parent].ignored || e.Result == model.StartIgnore
		}
	case model.Signalled:
		p.told = true
	case model.Faulted:
		p.told, r.given[e.Reason] = true, true
	case model.Exited:
		if p.supervisor && !e.Reason.Clean() && !r.given[e.Reason] && !r.hasKnownCrash(p) {
			why := fmt.Sprintf("%s crashed with %s, a reason that no child or caller gave it", r.paths[e.Proc], e.Reason)
			r.report(Violation{Rule: RuleCrash, Evidence: r.essence(e.Reason), Event: at, Why: why})
		}
		p.ended, p.reason, r.given[e.Reason] = at, e.Reason, true
		r.procs[p.parent].lostChild = true
	case model.Called:
		if r.calls, r.given[e.Call.Reason] = append(r.calls, e), true; e.Call.Op == model.StartChild && p.pool {
			r.requested[place{e.Proc, e.Call.ID}]++
		}
	case model.Replied:
		r.calls[e.Seq-1] = nil
	case model.Quiet:
		r.checkOverlaps()
	case model.Ended:
		r.checkEnd(at, e.Ending)
	default:
	}
}

func (r *reader) begin(at int, e *model.Event) {
	r.procs = append(r.procs, process{parent: e.By, supervisor: e.Spec.Type == model.Supervisor, began: at})
	// A kill can overtake a start that is under way, and Go cannot stop the code of a supervisor that it has given up on.
	if parent := &r.procs[e.By]; parent.ended > 0 && parent.reason != model.ReasonKilled {
		r.report(Violation{Rule: RuleLateStart, Event: at, Why: r.paths[e.Proc] + " starts after its supervisor has ended"})
	}
	where := place{e.By, e.ID}
	if older := r.latest[where]; older != 0 && r.procs[older].ended == 0 && r.requested[where] < 2 && !r.procs[e.By].converted {
		r.overlaps = append(r.overlaps, [2]model.Proc{older, e.Proc})
	}
	r.latest[where] = e.Proc
}

// checkOverlaps waits for a quiet point, as a design may start the newer copy while the older is about to be stopped.
func (r *reader) checkOverlaps() {
	for _, pair := range r.overlaps {
		if older, newer := &r.procs[pair[0]], &r.procs[pair[1]]; older.ended == 0 && !older.told && r.procs[older.parent].ended == 0 {
			older.doubled = true
			why := r.paths[pair[1]] + " is started again while it runs, and the older copy is not told to stop"
			r.report(Violation{Rule: RuleDouble, Event: newer.began, Why: why})
		}
	}
	r.overlaps = r.overlaps[:0]
}

func (r *reader) report(v Violation) {
	if !slices.ContainsFunc(r.found, func(old Violation) bool { return old.Rule == v.Rule && old.Evidence == v.Evidence }) {
		r.found = append(r.found, v)
	}
}

// declares reports whether the trace's profile names a known bug. Such an entry says exactly what goes wrong, and where.
func (r *reader) declares(bug string) bool {
	return r.trace.Dialect.Profile.Deviations&model.ProfileOf(bug).Deviations != 0
}

func (r *reader) hasKnownCrash(p *process) bool {
	return p.pool && (p.ignored && r.declares("pool-keeps-ignored") || p.converted && r.declares("reloaded-pool-crashes"))
}
