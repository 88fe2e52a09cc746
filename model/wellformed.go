package model

const dueLaterTime = "a time no earlier than the previous event's"

// add files event i. If it cannot be, add says what was due instead.
func (x *index) add(i pos) (due string) {
	e := &x.events[i]
	if e.At < 0 || e.At >= endOfTime || i > 0 && e.At < x.events[i-1].At {
		return dueLaterTime
	}
	switch e.Kind {
	case Starting:
		return x.addStarting(e, i)
	case Called:
		return x.addCall(e, i)
	case Replied:
		if e.Seq < 1 || int(e.Seq) > len(x.calls) || e.Reply == nil || x.calls[e.Seq-1].reply != nil {
			return "one reply to each call, after the call"
		}
		x.calls[e.Seq-1].replied, x.calls[e.Seq-1].reply = i, e.Reply
		return ""
	case Quiet:
		return ""
	case Inited, Started, Signalled, Faulted, Exited:
		if e.Proc == 0 || !x.knows(e.Proc) {
			return "an event of a process that has begun to start"
		}
		return x.addToProcess(&x.procs[e.Proc], e, i)
	}
	return "an event of a known kind, with the end last"
}

func (x *index) knows(p Proc) bool { return p >= 0 && int(p) < len(x.procs) }

func (x *index) addStarting(e *Event, i pos) string {
	switch {
	case int(e.Proc) != len(x.procs) || e.Spec == nil:
		return "a start of a new process, with its spec"
	case e.Proc == 1 && (e.By != 0 || e.Spec.Type != Supervisor):
		return "the start of the root supervisor"
	case e.Proc > 1 && (!x.knows(e.By) || !x.procs[e.By].isSupervisor()):
		return "a start made by a supervisor"
	}
	x.addProcess(e, i)
	return ""
}

func (x *index) addCall(e *Event, i pos) string {
	c := e.Call
	if int(e.Seq) != len(x.calls)+1 || c == nil || c.Op > Stop {
		return "a new call of a known kind"
	}
	if !x.knows(e.Proc) || !x.knows(e.By) || !x.knows(c.Target) || e.Proc != 0 && !x.procs[e.Proc].isSupervisor() {
		return "a call to a supervisor, by and about processes that have begun to start"
	}
	callee, caller := &x.procs[e.Proc], &x.procs[e.By]
	x.calls = append(x.calls, call{Call: c, called: i, replied: x.end, caller: caller})
	if e.By != 0 {
		caller.calls = append(caller.calls, e.Seq-1)
	}
	switch c.Op {
	case Stop:
		callee.firstStop = min(callee.firstStop, i)
		callee.stopKilled = callee.stopKilled || c.Reason == ReasonKilled
	case StartChild, TerminateChild, DeleteChild:
		callee.changed = true
	}
	return ""
}

func (x *index) addToProcess(p *process, e *Event, i pos) string {
	gone := p.exited < i || p.started < i && !p.ok
	switch e.Kind {
	case Inited:
		if !p.isSupervisor() || gone || e.Result > StartError || e.Result == StartOK && !complete(e.Config) {
			return "the init of a live supervisor, with its flags and specs"
		}
		p.inited = min(p.inited, i)
	case Started:
		// A supervisor's result may be logged by its parent, and so even after its exit.
		if p.started < i || e.Result > StartNameTaken || p.exited < i && (e.Result != StartOK || !p.isSupervisor()) {
			return "one result for each start"
		}
		p.started, p.result, p.ok = i, e.Result, e.Result == StartOK
	case Signalled:
		if p.isSupervisor() || gone || p.signalled < i || !p.ok && p.parent.exited > i {
			return "the first stop signal of a running worker"
		}
		p.signalled = i
	case Faulted:
		// A driver cannot know that the process has only just ended.
		if !gone {
			p.faults = append(p.faults, i)
			p.faultKilled = p.faultKilled || e.Reason == ReasonKilled
		}
	default:
		return x.addExit(p, e, i, gone)
	}
	return ""
}

func (x *index) addExit(p *process, e *Event, i pos, gone bool) string {
	if gone || !p.ok && !p.isSupervisor() && p.parent.exited > i {
		return "one exit of a process that has started"
	}
	p.exited, p.reason = i, e.Reason
	explained := p.isSupervisor() || e.Reason == ReasonKilled || p.signalled < i && x.events[p.signalled].Reason == e.Reason
	for _, fault := range p.faults {
		explained = explained || x.events[fault].Reason == e.Reason
	}
	if !explained {
		return "an exit with the reason of the worker's stop signal, of a fault, or killed"
	}
	return ""
}

func complete(config *Config) bool {
	if config == nil {
		return false
	}
	for _, spec := range config.Children {
		if spec == nil {
			return false
		}
	}
	return true
}

// checkFaults demands that a process which is told to end does end.
func (c *Checker) checkFaults(first *objection) {
	for i := range c.procs {
		p := &c.procs[i]
		if len(p.faults) == 0 {
			continue
		}
		if limit := c.limit(p, c.unblocked(p, p.faults[0])); p.exited >= limit {
			broken := wellFormed
			if p.isSupervisor() {
				broken = killedSupervisor
			}
			first.keepEarlier(c.objection(limit, broken, c.about(p, "%s exits, as it was told to")))
		}
	}
}

// checkLostCalls judges the calls that found no supervisor to go to.
func (c *Checker) checkLostCalls(first *objection, covered *Coverage) {
	driver := &c.procs[0]
	for _, msg := range driver.inbox {
		if msg.call == nil {
			continue
		}
		covered.exercise(callNoProc)
		if at, wrong := c.refusalFault(driver, msg.call, 0, 0); wrong {
			first.keepEarlier(c.objection(at, callNoProc, c.replying(msg.call, &noProc)))
		}
	}
}
