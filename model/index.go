package model

import (
	"slices"

	"github.com/supsim/supsim/model/internal/buffer"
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

	supervisions []*history.Supervision
	ofWorkers    history.Supervision

	anySignalReason bool // the reasons of stop signals cannot be seen
	passesReasonsOn bool // a supervisor may end with the reason of a child

	// This is for a trace with ticks.
	origins []int32 // for each position, the first event of the trace that is not before it
}

// build indexes a trace. If the trace is not well formed, it says where and what was due instead.
func (x *index) build(t *Trace) (at pos, due string) {
	x.events, x.origins, x.Ticks, x.Times = t.Events, x.origins[:0], x.Ticks[:0], x.Times[:0]
	profile := &t.Dialect.Profile
	x.anySignalReason = profile.Limits.Has(NoSignalReason)
	x.passesReasonsOn = profile.Deviations.Has(spec.ExitCarriesReason) || profile.Deviations.Has(spec.SignalCarriesReason)
	var counts [Ended + 1]int32 // with no branch, as kinds are hard to predict
	for i := range t.Events {
		x.Times = append(x.Times, t.Events[i].At)
		counts[min(t.Events[i].Kind, Ended)]++
	}
	// Entries point at each other, so the arrays must not move from here on.
	x.Procs, x.Calls = slices.Grow(buffer.Empty(x.Procs), int(counts[Starting])+1), slices.Grow(buffer.Empty(x.Calls), int(counts[Called]))
	if at, due = x.arrange(t); due != dueTicks {
		return at, due
	}
	x.addTicks(t)
	at, due = x.arrange(t)
	return pos(x.origin(at)), due
}

func (x *index) arrange(t *Trace) (at pos, due string) {
	x.End, x.Named = pos(len(x.Times)), false
	x.Procs, x.Calls, x.Quiets, x.supervisions = x.Procs[:0], x.Calls[:0], x.Quiets[:0], x.supervisions[:0]
	if x.ended = x.End > 0 && x.event(x.End-1).Kind == Ended; x.ended {
		x.End--
	}
	x.addProcess(&Event{Spec: &driverSpec}, 0)
	for i := range x.End {
		if due := x.add(i); due != "" {
			return i, due
		}
	}
	x.markOrphans()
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
	if p.Supervision = &x.ofWorkers; e.Proc == 0 || p.IsSupervisor() {
		p.Supervision = x.newSupervision()
	}
	if x.Named = x.Named || e.Spec.Name != ""; e.Proc != 0 {
		p.Parent.AddChild(p)
		addOutput(p, spec.Start, at)
	}
}

func (x *index) newSupervision() *history.Supervision {
	s := buffer.Extend(&x.supervisions)
	if *s == nil {
		*s = new(history.Supervision)
	}
	(*s).Reset(x.End)
	return *s
}

// addOutput files what the parent of p was seen to do to it.
func addOutput(p *process, do spec.Verb, at pos) {
	p.Parent.Outputs = append(p.Parent.Outputs, history.Output{At: at, Do: do, Child: p})
}

// addSignal tells a stop by the parent from the signal that its death sends.
func (x *index) addSignal(p *process, reason Reason, at pos) {
	p.Signalled, p.Signal = at, reason
	if at < p.Parent.Exited || reason != p.Parent.Reason && !x.anySignalReason {
		p.Told = at
		addOutput(p, spec.Signal, at)
	}
}

// addEnd tells a kill by the parent from any other exit, and delivers the exit.
func (x *index) addEnd(p *process, reason Reason, at pos) {
	p.Exited, p.Reason = at, reason
	if parent := p.Parent; reason == ReasonKilled {
		for _, c := range p.Made {
			c.Abandoned = at
		}
		if !p.KilledByParent() {
			parent.ChoseKilled = parent.ChoseKilled || x.passesReasonsOn && at < parent.Exited
		} else if p.Signalled == x.End && (at < parent.Exited || parent.Reason != ReasonKilled) {
			p.Told = at
			addOutput(p, spec.Kill, at)
		}
	}
	if p.OK {
		p.Parent.Inbox = append(p.Parent.Inbox, history.Message{At: at, Child: p})
	}
}

// deliverLate delivers the exit of a supervisor whose start was logged only afterwards.
func deliverLate(p *process) {
	inbox := p.Parent.Inbox
	i := len(inbox)
	for i > 0 && inbox[i-1].At > p.Exited {
		i--
	}
	p.Parent.Inbox = slices.Insert(inbox, i, history.Message{At: p.Exited, Child: p})
}

// markOrphans needs every exit to be known. Parents come first.
func (x *index) markOrphans() {
	for i := 1; i < len(x.Procs); i++ {
		p := &x.Procs[i]
		p.Orphaned = min(p.Parent.Orphaned, p.Parent.Exited)
	}
}
