package fidelity

import (
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// effect is the fault or the call that a step causes, as far as a trace shows it.
type effect struct {
	do             faults.Action // DoExit for a kill too
	path, from, id string
	reason         model.Reason
}

func (s *step) effect() effect {
	switch s.Do {
	case faults.DoExit:
		return effect{do: faults.DoExit, path: s.Path, reason: s.Reason}
	case faults.DoKill:
		return effect{do: faults.DoExit, path: s.Path, reason: model.ReasonKilled}
	default:
	}
	return effect{s.Do, s.Path, s.From, s.ID, s.Reason}
}

func (c *checker) effectOf(e *model.Event) effect {
	if e.Kind == model.Faulted {
		return effect{do: faults.DoExit, path: c.procs[e.Proc].place.path, reason: e.Reason}
	}
	return effect{faults.Action(e.Call.Op), e.Call.Sup, c.procs[e.By].place.path, e.Call.ID, e.Call.Reason}
}

// matchEvents demands a script or a step for every fault and call. Of equal steps it takes the earliest,
// so the step that really caused an event is never earlier than the one that it is given.
func (c *checker) matchEvents() *mismatch {
	pending := map[effect][]*step{}
	for i := range c.steps {
		s := &c.steps[i]
		pending[s.effect()] = append(pending[s.effect()], s)
	}
	overdue := map[effect]*step{}
	for i := range c.events {
		e := &c.events[i]
		if e.Kind != model.Faulted && e.Kind != model.Called {
			continue
		}
		key := c.effectOf(e)
		queue := pending[key]
		for ; len(queue) > 0 && queue[0].before < i; queue = queue[1:] {
			overdue[key] = queue[0]
		}
		expected := len(queue) > 0 && queue[0].after < i
		if expected && e.Kind == model.Faulted {
			c.procs[e.Proc].ordered = true
		}
		switch {
		case c.scripted(i):
		case expected:
			queue[0].event = i
			if m := c.checkAddress(queue[0]); m != nil {
				return m
			}
			queue = queue[1:]
		case key.from != "" && overdue[key] != nil: // a worker that was blocked makes its call late
			overdue[key].event = i
		default:
			return c.unasked(i)
		}
		pending[key] = queue
	}
	return nil
}

// scripted reports whether a script may have caused a fault or a call.
func (c *checker) scripted(i int) bool {
	e := &c.events[i]
	p := c.procs[e.Proc]
	if e.Kind == model.Called {
		p = c.procs[e.By]
	}
	if p.number == 0 || p.supervisor {
		return false
	}
	starting, stopping := i < p.started, i > p.signalled
	if e.Kind == model.Called && !starting && !stopping {
		return false
	}
	return p.nodes == nil || slices.ContainsFunc(p.nodes, func(node *faults.Node) bool {
		start, stop := node.StartAt(p.attempt), node.StopAt(p.attempt)
		if e.Kind == model.Faulted {
			return e.Reason == start.Exit || stopping && e.Reason == stop.Reason
		}
		return starting && c.isScriptCall(i, start.Call) || stopping && c.isScriptCall(i, stop.Call)
	})
}

func (c *checker) isScriptCall(i int, callee faults.Callee) bool {
	e := &c.events[i]
	return e.Call.Op == model.CountChildren &&
		(callee == faults.CallRoot && e.Proc == 1 || callee == faults.CallParent && e.Proc == c.procs[e.By].parent.number)
}

// checkAddress demands that the event of a step is about the right process of those at its path.
func (c *checker) checkAddress(s *step) *mismatch {
	e := &c.events[s.event]
	if !c.mayBeLatest(e.Proc, s.Path, s) {
		shown := c.describe(s.event)
		if e.Proc == 0 {
			shown += " goes to no process"
		}
		return &mismatch{s.String(), shown, "address the latest process that has started ok at the path"}
	}
	_, byProcess := model.Op(s.Do).Names()
	if byProcess && e.Proc != 0 && c.place(s.Path).pool && !c.mayBeLatest(e.Call.Target, s.Path+"/"+s.ID, s) {
		return &mismatch{s.String(), c.describe(s.event) + " has another target, or none",
			"in a pool, pass the latest process at path/id, and report it as target"}
	}
	return nil
}

func (c *checker) mayBeLatest(p model.Proc, path string, s *step) bool {
	latest, certain := c.place(path).latest(s.after, s.event)
	if p == 0 {
		return latest == nil || !latest.supervisor && path == s.Path
	}
	return c.procs[p].place.path == path && (!certain || c.procs[p] == latest)
}

func (c *checker) unasked(event int) *mismatch {
	asked := "no step or script asks for this"
	for i := range c.steps {
		if s := &c.steps[i]; s.after < event && event < s.before && s.event == never && s.Do != faults.DoWait && s.Do != faults.DoOutage {
			asked += "; the next is " + s.String()
			break
		}
	}
	return &mismatch{asked, c.describe(event),
		"cause only the faults and calls of commands and scripts, each once, with their own path and reason; " + countAttempts}
}
