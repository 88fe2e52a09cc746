package model

import (
	"slices"
	"time"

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

	ticked bool // the trace has a back-off
}

// dueAgain ends a try at arranging a trace that turns out to need ticks, or more room than the last.
const dueAgain = "again"

// build indexes a trace. If the trace is not well formed, it says at which event, and what was due instead.
func (x *index) build(t *Trace) (event int, due string) {
	x.events, x.ticked = t.Events, false
	x.ended = len(t.Events) > 0 && t.Events[len(t.Events)-1].Kind == Ended
	profile := &t.Dialect.Profile
	x.anySignalReason = profile.Limits.Has(noSignalReason)
	x.passesReasonsOn = profile.Deviations.Has(spec.ExitCarriesReason) || profile.Deviations.Has(spec.SignalCarriesReason)
	for due = dueAgain; due == dueAgain; {
		event, due = x.arrange(t)
	}
	return event, due
}

// makeRoom moves the processes and the calls. They point at each other, so the trace must then be arranged anew.
func (x *index) makeRoom() (due string) {
	var counts [Ended + 1]int
	for i := range x.events {
		counts[min(x.events[i].Kind, Ended)]++
	}
	x.Procs, x.Calls = slices.Grow(x.Procs[:0], counts[Starting]+1), slices.Grow(x.Calls[:0], counts[Called])
	return dueAgain
}

func (x *index) arrange(t *Trace) (event int, due string) {
	events := t.Events
	if x.ended {
		events = events[:len(events)-1]
	}
	if x.End = pos(len(events)); x.ticked {
		x.End += 2 * pos(t.gaps())
	}
	x.reset()
	at, now := pos(0), time.Duration(0)
	for i := range events {
		e := &events[i]
		if e.At < now || e.At >= history.EndOfTime {
			return i, dueLaterTime
		}
		if x.ticked && e.At > now && i > 0 {
			at = x.addTicks(at, now, e.At)
		}
		x.Times[at], now = e.At, e.At
		if due := x.add(e, at); due != "" {
			return i, due
		}
		at++
	}
	x.markOrphans()
	end := now
	if x.ended && len(events) > 0 {
		if end = t.Events[len(events)].At; end < now {
			return len(events), dueLaterTime
		}
	}
	if at < x.End {
		x.addTicks(at, now, end)
	}
	if x.Times[x.End] = end; t.endsForGood() {
		x.Times[x.End] = history.EndOfTime
	}
	return 0, ""
}

// reset leaves only the driver.
func (x *index) reset() {
	x.Times = slices.Grow(x.Times[:0], int(x.End)+1)[:x.End+1]
	x.Procs, x.Calls = slices.Grow(buffer.Empty(x.Procs), 1), buffer.Empty(x.Calls)
	x.Quiets, x.Ticks, x.supervisions, x.Named = x.Quiets[:0], x.Ticks[:0], x.supervisions[:0], false
	x.addProcess(&Event{Spec: &driverSpec}, 0)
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
