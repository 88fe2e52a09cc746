// Package match looks for an order of inputs under which the spec's actions explain a history.
//
// It plays the runtime of package spec: mailboxes, timers, links and registered names. It decides whether a trace
// conforms. If it does, the result is the steps that each supervisor took; if not, the mismatches of the reading
// that explains the most.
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
	// These let a supervisor miss messages that arrive while it is at work. That is never legal, but tells a cause.
	LosesExits, LosesCalls bool
	// Exhaustive tries orders that cannot differ too. It is there to test the shortcuts.
	Exhaustive bool

	// Budget is how many messages may be served, over all orders tried.
	Budget int
	// Locate asks where a refused history goes wrong.
	Locate bool
	// Blame, if set beside Locate, asks for an account of that. It is given each mismatch with the steps that led to it.
	Blame func(*Mismatch, []Step) Blame
}

// Result is the outcome of a match.
type Result struct {
	Accepted  bool
	Undecided bool // the budget ran out
	Used      int
	Root      *Judgement      // if accepted; it is valid until the next match
	Asked     spec.Deviations // those that any reading came to
	Lost      Message         // where losses are allowed, the first that the best reading missed

	// These need Options.Locate.
	At         Pos        // the first event that no reading explains
	Mismatches []Mismatch // of the readings that get there

	// These need Options.Blame.
	Others      []Blame                 // of every reading that gets to the same stretch between two quiet points
	Unconfirmed map[ActionKind]struct{} // what any reading came to owe, and the history did not bear out
}

// Owed is a kind of action that was owed in the stretch that ends at a quiet point.
type ActionKind struct {
	Do     spec.Verb
	Rule   spec.Rule
	Before Pos
}

// Matcher matches many histories and reuses its memory. The zero value is ready.
type Matcher struct {
	*History
	Options

	served       []bool         // by the position of a call, or of a child's start for its exit
	judgements   [][]*Judgement // by process
	spare        []*Judgement   // those from used on are free
	used         int
	machines     []*machine // one for each level of the tree
	depth        int
	deepest      int // how many of them this match has used
	looks        int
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
	x.looks, x.deepest = 0, 0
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

// look charges the budget for a look at one child or message, so that it bounds the time for a wide supervisor too.
func (x *Matcher) look() {
	const looksPerTry = 16
	if x.looks++; x.looks%looksPerTry == 0 {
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

// Step is a message that a supervisor served, with Input set, or else an action that it owed.
// A trace has more steps than events, so a step holds only those parts of its action that a conforming run is asked for.
type Step struct {
	Do           spec.Verb
	Input        spec.InputKind
	Rule, Cause  spec.Rule
	AnyOrder     bool
	Passed       bool // an older message was waiting
	OfSupervisor bool // the retry that is sent is a supervisor's
	At           Pos  // the last event known to precede it
	Arrived      Pos  // of a message
	For          time.Duration
	Restarts     int32 // within the period, if it counts one
	Oldest       Pos   // of those
	Child        *Process
	Call         *Call
	// Owed is the whole action, or for a message the id of the child whose delay has run out. It needs Options.Blame.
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

// judge searches for a legal behaviour of supervisor p. Parent and child meet only in the signal, and each
// signal is judged once, so the work on a tree adds up rather than multiplies.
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
