package model

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

type (
	pos     = match.Pos
	process = match.Process
)

// index arranges a trace by process, and reuses its memory.
type index struct {
	match.History
	events []Event
	ended  bool

	anySignalReason bool // the reasons of stop signals cannot be seen
	passesReasonsOn bool // a supervisor may end with the reason of a child

	ticked bool // the trace has a back-off
}

// tryAgain aborts the arranging of a trace that turns out to need ticks, or more room than the last.
const tryAgain = "again"

// build indexes a trace. If the trace is not well formed, it says at which event, and what was expected instead.
func (x *index) build(t *Trace) (event int, expected string) {
	x.events, x.ticked = t.Events, false
	x.ended = len(t.Events) > 0 && t.Events[len(t.Events)-1].Kind == Ended
	profile := &t.Dialect.Profile
	x.anySignalReason = profile.Limits.Has(noSignalReason)
	x.passesReasonsOn = profile.Deviations.Has(spec.ExitCarriesReason) || profile.Deviations.Has(spec.SignalCarriesReason)
	for expected = tryAgain; expected == tryAgain; {
		event, expected = x.arrange(t)
	}
	return event, expected
}

// makeRoom grows the slices of processes and calls. These point at each other, so the trace must then be arranged anew.
func (x *index) makeRoom() (expected string) {
	var counts [Ended + 1]int
	for i := range x.events {
		counts[min(x.events[i].Kind, Ended)]++
	}
	x.Procs, x.Calls = slices.Grow(x.Procs[:0], counts[Starting]+1), slices.Grow(x.Calls[:0], counts[Called])
	return tryAgain
}

func (x *index) arrange(t *Trace) (event int, expected string) {
	events := t.Events
	if x.ended {
		events = events[:len(events)-1]
	}
	if x.End = pos(len(events)); x.ticked {
		x.End += 2 * pos(t.gaps())
	}
	x.Reset()
	at, now := pos(0), time.Duration(0)
	for i := range events {
		e := &events[i]
		if e.At < now || e.At >= match.EndOfTime {
			return i, laterTime
		}
		if x.ticked && e.At > now && i > 0 {
			at = x.addTicks(at, now, e.At)
		}
		x.Times[at], now = e.At, e.At
		if expected := x.add(e, at); expected != "" {
			return i, expected
		}
		at++
	}
	x.markOrphans()
	end := now
	if x.ended && len(events) > 0 {
		if end = t.Events[len(events)].At; end < now {
			return len(events), laterTime
		}
	}
	if at < x.End {
		x.addTicks(at, now, end)
	}
	if x.Times[x.End] = end; t.endsForGood() {
		x.Times[x.End] = match.EndOfTime
	}
	return 0, ""
}

// addOutput records what the parent of p was seen to do to it.
func addOutput(p *process, do spec.Verb, at pos) {
	p.Parent.Outputs = append(p.Parent.Outputs, match.Output{At: at, Do: do, Child: p})
}

// addSignal records a stop signal. It is an output of the parent, unless the parent's death sent it.
func (x *index) addSignal(p *process, reason Reason, at pos) {
	p.Signalled, p.Signal = at, reason
	if at < p.Parent.Exited || reason != p.Parent.Reason && !x.anySignalReason {
		p.Stopped = at
		addOutput(p, spec.Signal, at)
	}
}

// addEnd records an exit, and puts it in the parent's inbox. A kill that only the parent explains is also its output.
func (x *index) addEnd(p *process, reason Reason, at pos) {
	p.Exited, p.Reason = at, reason
	if parent := p.Parent; reason == ReasonKilled {
		for _, c := range p.CallsMade {
			c.Abandoned = at
		}
		if !p.KilledByParent() {
			parent.ChoseKilled = parent.ChoseKilled || x.passesReasonsOn && at < parent.Exited
		} else if p.Signalled == x.End && (at < parent.Exited || parent.Reason != ReasonKilled) {
			p.Stopped = at
			addOutput(p, spec.Kill, at)
		}
	}
	if p.OK {
		p.Parent.Inbox = append(p.Parent.Inbox, match.Message{At: at, Child: p})
	}
}

// deliverLate delivers the exit of a supervisor whose start was logged only afterwards.
func deliverLate(p *process) {
	inbox := p.Parent.Inbox
	i := len(inbox)
	for i > 0 && inbox[i-1].At > p.Exited {
		i--
	}
	p.Parent.Inbox = slices.Insert(inbox, i, match.Message{At: p.Exited, Child: p})
}

// markOrphans needs every exit to be known. Parents come first.
func (x *index) markOrphans() {
	for i := 1; i < len(x.Procs); i++ {
		p := &x.Procs[i]
		p.Orphaned = min(p.Parent.Orphaned, p.Parent.Exited)
	}
}
