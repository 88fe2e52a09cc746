package model

import "slices"

// pos is the index of an event. What never happened has the position of the trace's end.
type pos int32

// process is all that a trace says of one incarnation.
type process struct {
	parent *process
	id     string
	spec   *Spec
	number Proc

	starting, inited, started, signalled, exited pos
	// told is the first sign that its parent stopped it: a signal, or a kill that nothing else explains.
	told pos
	// orphaned is the first exit of an ancestor.
	orphaned pos
	// firstStop is the first call that asks it to stop.
	firstStop pos

	result      Result
	reason      Reason
	ok          bool // its start returned ok
	faultKilled bool
	stopKilled  bool // a call asked it to stop with the reason killed
	changed     bool // a call asked it to change its children

	faults  []pos
	calls   []int32   // that it made
	inbox   []message // its children's exits and the calls to it
	answers []int32   // the calls in the inbox that it must have served, in the order of their replies
	outputs []pos     // what it was seen to do: start a child, stop one, reload
	starts  []pos     // the outputs that are starts

	letter      int32 // where its exit is in its parent's inbox
	slot        int32 // where it is in its parent's books
	predecessor *process
	judgements  []judgement
}

func (p *process) isSupervisor() bool { return p.spec.Type == Supervisor }

// message is a child's exit or a call.
type message struct {
	at    pos
	child *process
	call  *call
}

type call struct {
	*Call
	called, replied pos
	abandoned       pos // when the caller was killed, which alone ends its wait
	caller          *process
	reply           *Reply
	letter          int32           // where it is in its callee's inbox
	running         map[string]bool // of a long which_children reply, made when needed
}

// index is a trace arranged by process.
type index struct {
	events []Event
	end    pos // of the Ended event, or one past the last event
	ended  bool
	procs  []process // procs[0] is the driver, which never exits
	calls  []call
	named  bool
}

// build indexes a trace. If the trace is not well formed, it says where and what was due instead.
func (x *index) build(t *Trace) (at pos, due string) {
	x.events, x.end, x.named = t.Events, pos(len(t.Events)), false
	if x.ended = x.end > 0 && t.Events[x.end-1].Kind == Ended; x.ended {
		x.end--
	}
	procs, calls := 1, 0
	for i := range t.Events {
		switch t.Events[i].Kind {
		case Starting:
			procs++
		case Called:
			calls++
		}
	}
	// Entries point at each other, so the arrays must not move from here on.
	x.procs, x.calls = slices.Grow(x.procs[:0], procs), slices.Grow(x.calls[:0], calls)
	x.addProcess(&Event{Spec: &driverSpec}, 0)
	for i := range x.end {
		if due := x.add(i); due != "" {
			return i, due
		}
	}
	if x.ended && x.end > 0 && x.events[x.end].At < x.events[x.end-1].At {
		return x.end, dueLaterTime
	}
	for i := range x.procs[1:] {
		x.classify(&x.procs[i+1])
	}
	x.deliver()
	return 0, ""
}

var driverSpec Spec

func (x *index) addProcess(e *Event, at pos) {
	x.procs = x.procs[:len(x.procs)+1]
	p := &x.procs[len(x.procs)-1]
	*p = process{
		parent: &x.procs[e.By], id: e.ID, spec: e.Spec, number: e.Proc,
		starting: at, inited: x.end, started: x.end, signalled: x.end, exited: x.end,
		told: x.end, orphaned: x.end, firstStop: x.end,
		faults: p.faults[:0], calls: p.calls[:0], inbox: p.inbox[:0], answers: p.answers[:0],
		outputs: p.outputs[:0], starts: p.starts[:0], judgements: p.judgements[:0],
	}
	x.named = x.named || e.Spec.Name != ""
}

// classify tells what a parent did to p from what befell p otherwise. Parents come first.
func (x *index) classify(p *process) {
	parent := p.parent
	p.orphaned = min(parent.orphaned, parent.exited)
	parentKilled := x.end
	if parent.reason == ReasonKilled {
		parentKilled = parent.exited
	}
	switch {
	case p.signalled < x.end:
		if p.signalled < parentKilled || x.events[p.signalled].Reason != ReasonKilled {
			p.told = p.signalled
		}
	case p.unexplainedKill() && p.exited < parentKilled:
		p.told = p.exited
	}
}

func (p *process) unexplainedKill() bool {
	return p.reason == ReasonKilled && !p.faultKilled && !p.stopKilled
}

// deliver sorts events into each supervisor's inbox and outputs.
func (x *index) deliver() {
	for i := range x.end {
		e := &x.events[i]
		switch e.Kind {
		case Starting:
			parent := &x.procs[e.By]
			parent.outputs, parent.starts = append(parent.outputs, i), append(parent.starts, i)
		case Inited:
			if p := &x.procs[e.Proc]; i != p.inited {
				p.outputs = append(p.outputs, i)
			}
		case Signalled, Exited:
			p := &x.procs[e.Proc]
			if p.told == i {
				p.parent.outputs = append(p.parent.outputs, i)
			}
			if e.Kind == Exited && p.ok {
				p.letter = int32(len(p.parent.inbox))
				p.parent.inbox = append(p.parent.inbox, message{at: i, child: p})
			}
		case Called:
			p, c := &x.procs[e.Proc], &x.calls[e.Seq-1]
			c.letter, c.abandoned = int32(len(p.inbox)), x.end
			if c.caller.reason == ReasonKilled {
				c.abandoned = c.caller.exited
			}
			p.inbox = append(p.inbox, message{at: i, call: c})
		case Replied:
			if c := &x.calls[e.Seq-1]; c.Op != Stop && c.reply.Status != ReplyNoProc {
				p := &x.procs[x.events[c.called].Proc]
				p.answers = append(p.answers, c.letter)
			}
		}
	}
}
