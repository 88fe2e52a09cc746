package model

import (
	"slices"

	"github.com/supsim/supsim/model/internal/history"
	"github.com/supsim/supsim/model/spec"
)

type (
	pos     = history.Pos
	process = history.Process
)

// index arranges a trace by process, and reuses its memory.
type index struct {
	history.History
	events []Event
	ended  bool
	latest map[childKey]*process // of the supervisors that have started many children

	// This is for a trace with ticks.
	origins []int32 // for each position, the first event of the trace that is not before it
}

type childKey struct {
	parent Proc
	id     string
}

// build indexes a trace. If the trace is not well formed, it says where and what was due instead.
func (x *index) build(t *Trace) (at pos, due string) {
	x.events, x.origins, x.Ticks, x.Times = t.Events, x.origins[:0], x.Ticks[:0], x.Times[:0]
	var counts [Ended + 1]int32 // with no branch, as kinds are hard to predict
	for i := range t.Events {
		x.Times = append(x.Times, t.Events[i].At)
		counts[min(t.Events[i].Kind, Ended)]++
	}
	// Entries point at each other, so the arrays must not move from here on.
	x.Procs, x.Calls = slices.Grow(x.Procs[:0], int(counts[Starting])+1), slices.Grow(x.Calls[:0], int(counts[Called]))
	if at, due = x.arrange(t); due != dueTicks {
		return at, due
	}
	x.addTicks(t)
	at, due = x.arrange(t)
	return pos(x.origin(at)), due
}

func (x *index) arrange(t *Trace) (at pos, due string) {
	x.End, x.Named = pos(len(x.Times)), false
	x.Procs, x.Calls, x.Quiets = x.Procs[:0], x.Calls[:0], x.Quiets[:0]
	if len(x.latest) > 256 {
		x.latest = nil // clearing a map costs as much as it has ever held
	}
	clear(x.latest)
	if x.ended = x.End > 0 && x.event(x.End-1).Kind == Ended; x.ended {
		x.End--
	}
	x.addProcess(&Event{Spec: &driverSpec}, 0)
	for i := range x.End {
		if due := x.add(i); due != "" {
			return i, due
		}
	}
	switch {
	case x.ended && x.End > 0 && x.Times[x.End] < x.Times[x.End-1]:
		return x.End, dueLaterTime
	case t.endsForGood():
		x.Times[x.End] = history.EndOfTime
	case !x.ended && x.End > 0:
		x.Times = append(x.Times, x.Times[x.End-1])
	}
	return 0, ""
}

var driverSpec Spec

func (x *index) addProcess(e *Event, at pos) {
	x.Procs = x.Procs[:len(x.Procs)+1]
	p, end := &x.Procs[len(x.Procs)-1], x.End
	p.Reset(at, end)
	p.Parent, p.ID, p.Spec, p.Number = &x.Procs[e.By], e.ID, e.Spec, e.Proc
	if x.Named = x.Named || e.Spec.Name != ""; e.Proc != 0 {
		if p.Predecessor = x.succeed(p); p.Predecessor != nil {
			p.Predecessor.Successor = p
		}
		p.Parent.Children = append(p.Parent.Children, p)
	}
}

// succeed returns the process that was started last under the id of p.
func (x *index) succeed(p *process) *process {
	const few = 16
	siblings := p.Parent.Children
	if len(siblings) < few {
		for _, sibling := range slices.Backward(siblings) {
			if sibling.ID == p.ID {
				return sibling
			}
		}
		return nil
	}
	if x.latest == nil {
		x.latest = map[childKey]*process{}
	}
	for i := 0; len(siblings) == few && i < few; i++ {
		x.latest[childKey{p.Parent.Number, siblings[i].ID}] = siblings[i]
	}
	key := childKey{p.Parent.Number, p.ID}
	before := x.latest[key]
	x.latest[key] = p
	return before
}

// sort tells what each supervisor did from what befell it, and fills its inbox and outputs.
func (x *index) sort(d Dialect) {
	passesOn := d.Profile.Deviations&(spec.ExitCarriesReason.Set()|spec.SignalCarriesReason.Set()) != 0
	for i := len(x.Procs) - 1; i > 0 && passesOn; i-- {
		if p := &x.Procs[i]; p.Reason == ReasonKilled && (p.FaultKilled || p.ChoseKilled) && p.Exited < p.Parent.Exited {
			p.Parent.ChoseKilled = true
		}
	}
	for i := range x.Procs[1:] {
		x.classify(&x.Procs[i+1], d.Profile.Limits.Has(NoSignalReason))
	}
	for i := range x.End {
		x.deliver(i)
	}
}

// classify tells a stop by the parent from the signal that its death sends. Parents come first.
func (x *index) classify(p *process, anyReason bool) {
	parent := p.Parent
	p.Orphaned = min(parent.Orphaned, parent.Exited)
	switch {
	case p.Signalled < x.End:
		if p.Signalled < parent.Exited || p.Signal != parent.Reason && !anyReason {
			p.Told = p.Signalled
		}
	case p.KilledByParent() && (p.Exited < parent.Exited || parent.Reason != ReasonKilled):
		p.Told = p.Exited
	}
}

func (x *index) deliver(i pos) {
	e := x.event(i)
	switch e.Kind {
	case Starting:
		parent := &x.Procs[e.By]
		parent.Outputs = append(parent.Outputs, history.Output{At: i, Do: spec.Start, Child: &x.Procs[e.Proc]})
	case Inited:
		p, init := &x.Procs[e.Proc], history.Output{At: i, Do: spec.CallInit, Result: e.Result, Config: e.Config}
		if i == p.Inited {
			p.Init = init
		} else {
			p.Outputs = append(p.Outputs, init)
		}
	case Signalled:
		if p := &x.Procs[e.Proc]; p.Told == i {
			p.Parent.Outputs = append(p.Parent.Outputs, history.Output{At: i, Do: spec.Signal, Child: p})
		}
	case Exited:
		p := &x.Procs[e.Proc]
		if p.Told == i {
			p.Parent.Outputs = append(p.Parent.Outputs, history.Output{At: i, Do: spec.Kill, Child: p})
		}
		if p.OK {
			p.Parent.Inbox = append(p.Parent.Inbox, history.Message{At: i, Child: p})
		}
	case Called:
		p, c := &x.Procs[e.Proc], &x.Calls[e.Seq-1]
		if c.Abandoned = x.End; c.Caller.Reason == ReasonKilled {
			c.Abandoned = c.Caller.Exited
		}
		p.Inbox, p.Calls = append(p.Inbox, history.Message{At: i, Call: c}), append(p.Calls, c)
	case Replied:
		if c := &x.Calls[e.Seq-1]; c.Op != Stop && c.Reply.Status != ReplyNoProc {
			c.Callee.Answered = append(c.Callee.Answered, c)
		}
	case Started, Faulted, Quiet, Ended, tick:
	}
}
