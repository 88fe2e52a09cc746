package model

import (
	"slices"

	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

const laterTime = "a time no earlier than the previous event's"

// add records an event at position i. If the event is impossible there, add says what was expected instead.
func (x *index) add(e *Event, i pos) (expected string) {
	switch e.Kind {
	case Starting:
		return x.addStarting(e, i)
	case Called:
		return x.addCall(e, i)
	case Replied:
		if e.Seq < 1 || int(e.Seq) > len(x.Calls) || e.Reply == nil || x.Calls[e.Seq-1].Reply != nil {
			return "one reply to each call, after the call"
		}
		c := &x.Calls[e.Seq-1]
		c.Replied, c.Reply, c.Refusal = i, e.Reply, e.Reason
		if c.Op != Stop && c.Reply.Status != ReplyNoProc {
			c.Callee.Answered = append(c.Callee.Answered, c)
		}
		return ""
	case Quiet:
		x.Quiets = append(x.Quiets, i)
		return ""
	case Inited:
		if e.Config != nil && slices.ContainsFunc(e.Config.Children, x.needsTicks) {
			return x.useTicks()
		}
		fallthrough
	case Started, Signalled, Faulted, Exited:
		if e.Proc == 0 || !x.knows(e.Proc) {
			return "an event of a process that has begun to start"
		}
		return x.addToProcess(&x.Procs[e.Proc], e, i)
	default:
	}
	return "an event of a known kind, with the end last"
}

func (x *index) knows(p Proc) bool { return p >= 0 && int(p) < len(x.Procs) }

func (x *index) addStarting(e *Event, i pos) string {
	switch {
	case int(e.Proc) != len(x.Procs) || e.Spec == nil:
		return "a start of a new process, with its spec"
	case e.Proc == 1 && (e.By != 0 || e.Spec.Type != Supervisor):
		return "the start of the root supervisor"
	case e.Proc > 1 && (!x.knows(e.By) || !x.Procs[e.By].IsSupervisor()):
		return "a start made by a supervisor"
	case x.needsTicks(e.Spec):
		return x.useTicks()
	case len(x.Procs) == cap(x.Procs):
		return x.makeRoom()
	}
	addOutput(x.AddProcess(e.By, e.ID, e.Spec, i), spec.Start, i)
	return ""
}

func (x *index) addCall(e *Event, i pos) string {
	c := e.Call
	if int(e.Seq) != len(x.Calls)+1 || c == nil || !c.Op.Known() {
		return "a new call of a known kind"
	}
	if !x.knows(e.Proc) || !x.knows(e.By) || !x.knows(c.Target) || e.Proc != 0 && !x.Procs[e.Proc].IsSupervisor() {
		return "a call to a supervisor, by and about processes that have begun to start"
	}
	if x.needsTicks(c.Spec) {
		return x.useTicks()
	} else if len(x.Calls) == cap(x.Calls) {
		return x.makeRoom()
	}
	callee, caller := &x.Procs[e.Proc], &x.Procs[e.By]
	x.Calls = append(x.Calls, match.Call{Call: c, Seq: e.Seq, Called: i, Replied: x.End, Abandoned: x.End, Caller: caller, Callee: callee})
	made := &x.Calls[e.Seq-1]
	callee.Inbox, callee.Calls = append(callee.Inbox, match.Message{At: i, Call: made}), append(callee.Calls, made)
	if e.By != 0 {
		caller.CallsMade = append(caller.CallsMade, made)
		if caller.Reason == ReasonKilled {
			made.Abandoned = caller.Exited
		}
	}
	switch c.Op {
	case Stop:
		callee.ChoseKilled = callee.ChoseKilled || c.Reason == ReasonKilled && i < callee.Exited
	case StartChild, TerminateChild, DeleteChild:
		callee.Changed = true
	case RestartChild, GetChildSpec, WhichChild, WhichChildren, CountChildren, Reload:
	}
	return ""
}

func (x *index) addToProcess(p *process, e *Event, i pos) string {
	gone := p.Exited < i || p.Started < i && !p.OK
	switch e.Kind {
	case Inited:
		if !p.IsSupervisor() || gone || e.Result > StartError || e.Result == StartOK && (e.Config == nil || slices.Contains(e.Config.Children, nil)) {
			return "the init of a live supervisor, with its flags and specs"
		}
		if init := (match.Output{At: i, Do: spec.CallInit, Result: e.Result, Config: e.Config}); i < p.Inited {
			p.Inited, p.Init = i, init
		} else {
			p.Outputs = append(p.Outputs, init)
			p.PeriodChanges = p.PeriodChanges || e.Config != nil && p.Init.Config != nil && e.Config.Period != p.Init.Config.Period
		}
	case Started:
		// A supervisor's result may be logged by its parent, and so even after its exit.
		if p.Started < i || e.Result > StartNameTaken || p.Exited < i && (e.Result != StartOK || !p.IsSupervisor()) {
			return "one result for each start"
		}
		p.Started, p.Result, p.OK, p.Refusal = i, e.Result, e.Result == StartOK, e.Reason
		if p.Exited < i {
			deliverLate(p)
		}
	case Signalled:
		if p.IsSupervisor() || gone || p.Signalled < i || !p.OK && p.Parent.Exited > i {
			return "the first stop signal of a running worker"
		}
		x.addSignal(p, e.Reason, i)
	case Faulted:
		// A driver cannot know that the process has only just ended.
		if !gone {
			p.Faults = append(p.Faults, match.Fault{At: i, Reason: e.Reason})
			p.FaultKilled = p.FaultKilled || e.Reason == ReasonKilled
		}
	default:
		return x.addExit(p, e, i, gone)
	}
	return ""
}

func (x *index) addExit(p *process, e *Event, i pos, gone bool) string {
	if gone || !p.OK && !p.IsSupervisor() && p.Parent.Exited > i {
		return "one exit of a process that has started"
	}
	x.addEnd(p, e.Reason, i)
	explained := p.IsSupervisor() || e.Reason == ReasonKilled || p.Signalled < i && p.Signal == e.Reason
	for _, fault := range p.Faults {
		explained = explained || fault.Reason == e.Reason
	}
	if !explained {
		return "an exit with the reason of the worker's stop signal, of a fault, or killed"
	}
	return ""
}
