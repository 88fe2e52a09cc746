// Package match decides whether a trace conforms to the spec. A trace does not show in which order a supervisor took
// its messages, so the matcher searches for an execution: an order of messages under which the spec's actions are the
// events of the trace. It plays the spec's runtime: mailboxes, timers, links and registered names.
//
// For example, a one_for_one supervisor has the permanent children a and b, allows many restarts, and the trace goes on:
//
//	10  at 1s  a exits
//	11  at 1s  b exits
//	12  at 1s  b begins to start
//	13  at 1s  the start of b returns
//	14  at 1s  the tree is quiet
//
// The [History] files 10 and 11 as the supervisor's inbox, and 12 as its output. The exits arrived in one instant, so
// either may be served first. The search saves the spec's state, and tries the exit of b first, as b starts next. The
// spec answers with the action "start b", which matches 12, and is told the result from 13. The exit of a comes next,
// and the spec answers "start a". The deadline for that is the quiet point, and no start comes before it: that is a
// [Mismatch] at 14. The search backtracks. The other order cannot match, as "start a" would meet the start of b at 12.
// No order is left, so the trace is refused. The execution that got furthest is reported: a was never restarted.
//
// search.go has that loop, options.go the messages that may come next, and machine.go the matching of actions.
package match

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model/internal/spec"
)

// Options say what is legal besides the spec itself, and how hard to look.
type Options struct {
	// Each supervisor may have the deviations in Allowed, and must have those of them in Required.
	Allowed, Required spec.Deviations
	// Grain is the unit of the period. A restart that is older than the period by less may count or not.
	Grain time.Duration
	// NoSignalReason says that the reasons of stop signals cannot be seen.
	NoSignalReason bool
	// These let a supervisor lose messages that arrive while it is busy. That is never legal, but helps a diagnosis.
	LosesExits, LosesCalls bool
	// Exhaustive turns off the reduction and the solver, so that a test can compare the verdicts.
	Exhaustive bool

	// Budget is how many messages may be served, over all orders tried.
	Budget int
	// Locate asks where a refused history goes wrong.
	Locate bool
	// Blame, if set beside Locate, is given each mismatch with the steps that led to it, and names the rule at fault.
	Blame func(*Mismatch, []Step) Blame
}

// Result is the outcome of a match.
type Result struct {
	Accepted  bool
	Undecided bool // the budget ran out
	Used      int
	Root      *Judgement      // if accepted; it is valid until the next match
	Asked     spec.Deviations // those that made a difference in some execution
	Lost      Message         // where losses are allowed, the first that the best execution missed

	// These need Options.Locate.
	At         Pos        // the first event that no execution explains
	Mismatches []Mismatch // of the executions that get there

	// These need Options.Blame.
	Others      []Blame                 // of every execution that fails between the same two quiet points
	Unconfirmed map[ActionKind]struct{} // actions that some execution expected, and no event confirmed
}

// ActionKind is a kind of action, with the quiet point that ends the stretch in which it was expected.
type ActionKind struct {
	Do     spec.Verb
	Rule   spec.Rule
	Before Pos
}

// Matcher matches many histories and reuses its memory. The zero value is ready.
type Matcher struct {
	*History
	Options
	Steps int // that all matches so far have taken

	served       []bool         // by the position of a call, or of a child's start for its exit
	judgements   [][]*Judgement // by process
	spare        []*Judgement   // those from used on are free
	used         int
	machines     []*machine // one for each level of the tree
	depth        int
	deepest      int // how many of them this match has used
	charges      int
	deadEndLimit int  // how many dead ends one search may meet
	gaveUp       bool // some search has met more
	solverRan    bool
	consulted    spec.Deviations
	furthest     []blameAt
	unconfirmed  map[ActionKind]struct{}
	listed       map[spec.Child]int // for comparing long lists
}

type blameAt struct {
	Blame
	at Pos
}

func (x *Matcher) matchOnce(h *History, o Options) Result {
	x.gaveUp, x.solverRan = false, false
	x.History, x.Options, x.used, x.furthest = h, o, 0, x.furthest[:0]
	if x.unconfirmed = nil; o.Blame != nil {
		x.unconfirmed = map[ActionKind]struct{}{}
	}
	for _, m := range x.machines[:x.deepest] {
		m.steps, m.judged = emptied(m.steps), 0
	}
	x.charges, x.deepest = 0, 0
	x.consulted = spec.AnyArrivalOrder.Set() | spec.AbandonedSubtreeGoesOn.Set()
	x.served = slices.Grow(x.served[:0], int(h.Never))[:h.Never]
	clear(x.served)
	x.judgements = slices.Grow(x.judgements[:0], len(h.Procs))[:len(h.Procs)]
	for i := range x.judgements {
		x.judgements[i] = x.judgements[i][:0]
	}

	root := x.judge(&h.Procs[1], x.undisturbed())
	first := earliest{at: h.Never}
	if !root.accepted {
		first = earliest{root.failsAt, root.mismatches}
	}
	x.checkFaults(&first)
	x.checkCallsToNobody(&first)
	if h.Named {
		x.checkNames(&first)
	}
	r := Result{Accepted: first.at == h.Never, Root: root, Unconfirmed: x.unconfirmed, At: first.at, Mismatches: first.mismatches}
	if r.Asked, r.Lost = x.consulted, root.Lost; !r.Accepted && len(r.Mismatches) > 0 {
		r.Lost = r.Mismatches[0].lost
	}
	r.Undecided = !r.Accepted && x.Budget < 0
	for _, b := range x.furthest {
		if first.at >= 0 && first.at < h.Never && (b.at >= first.at || h.QuietAfter(b.at) >= first.at) {
			r.Others = append(r.Others, b.Blame)
		}
	}
	return r
}

// charge takes a small unit of work out of the budget, so that it bounds the time for a wide supervisor too.
func (x *Matcher) charge() {
	const chargesPerTry = 16
	if x.charges++; x.charges%chargesPerTry == 0 {
		x.Budget--
	}
}

// Judgement is the verdict on one supervisor's life, and on all below it.
type Judgement struct {
	Supervisor *Process
	Steps      []Step
	Below      []*Judgement
	Taken      spec.Deviations // here or below
	Lost       Message         // the first that was missed, here or below

	signal     parentSignal
	accepted   bool
	failsAt    Pos
	mismatches []Mismatch
}

// Step is a message that a supervisor served, with Input set, or else an action that it took. A trace has more steps
// than events, so a step holds only those parts of its action that coverage and decisions need.
type Step struct {
	Do           spec.Verb
	Input        spec.InputKind
	Rule, Cause  spec.Rule
	AnyOrder     bool
	Overtook     bool // an older message was waiting
	OfSupervisor bool // the retry that is sent is a supervisor's
	At           Pos  // the last event known to precede it
	Arrived      Pos  // of a message
	For          time.Duration
	Restarts     int32 // within the period, if it counts one
	Oldest       Pos   // of those
	Child        *Process
	Call         *Call
	// Action is the whole action. For the end of a delay, it holds the child's id. It needs Options.Blame.
	Action *spec.Action
}

// Walk visits j and every judgement below it.
func (j *Judgement) Walk(visit func(*Judgement)) {
	visit(j)
	for _, below := range j.Below {
		below.Walk(visit)
	}
}

// parentSignal is what a parent did to a child supervisor, which no event shows.
type parentSignal struct {
	at       Pos // when it was sent, or never
	reason   spec.Reason
	cause    spec.Rule
	killable bool // the parent may have killed it
}

func (x *Matcher) undisturbed() parentSignal { return parentSignal{at: x.Never} }

// judge searches for a legal execution of supervisor p. A parent affects a child supervisor only through the signal,
// and the result for each signal is cached. So the work on a tree is a sum over its supervisors, not a product.
func (x *Matcher) judge(p *Process, signal parentSignal) *Judgement {
	for _, j := range x.judgements[p.Number] {
		if j.signal == signal {
			return j
		}
	}
	if x.depth == len(x.machines) {
		x.machines = append(x.machines, newMachine(x))
	}
	if x.used == len(x.spare) {
		x.spare = append(x.spare, new(Judgement))
	}
	m, j := x.machines[x.depth], x.spare[x.used]
	x.depth++
	x.used++
	x.deepest = max(x.deepest, x.depth)
	m.judge(j, p, signal)
	x.depth--
	x.judgements[p.Number] = append(x.judgements[p.Number], j)
	return j
}
