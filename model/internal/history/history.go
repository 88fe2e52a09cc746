// Package history is a trace arranged by process: what each one was seen to do and suffer, and by when
// something that is owed must have happened. Package model builds it.
package history

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model/internal/buffer"
	"github.com/supsim/supsim/model/internal/idmap"
	"github.com/supsim/supsim/model/spec"
)

// Pos is the index of an event. What never happened has the position of the trace's end.
type Pos int32

// History is one trace.
type History struct {
	End   Pos       // of the last event, if that ends the run, or else one past it
	Procs []Process // by number; Procs[0] is the driver, which never exits
	Calls []Call
	Named bool // some supervisor registers a name
	Timing
}

// Process is all that a trace says of one incarnation.
type Process struct {
	facts
	Faults       []Fault
	Made         []*Call // the calls that it made
	*Supervision         // all workers share one, which stays empty
}

// Supervision is what only a supervisor has, and the driver.
type Supervision struct {
	Init     Output // the first
	Children []*Process
	Inbox    []Message // its children's exits and the calls to it
	Calls    []*Call   // the calls in the inbox
	Answered []*Call   // those that it must have served, in the order of their replies
	Outputs  []Output

	latest idmap.Map[*Process]
}

// AddChild appends p to the children, and links it with the one that was started last under its id.
func (s *Supervision) AddChild(p *Process) {
	s.Children = append(s.Children, p)
	if latest := s.latest.Find(p.ID); latest != nil {
		p.Predecessor, (*latest).Successor, *latest = *latest, p, p
	} else {
		s.latest.Add(p.ID, p)
	}
}

// Reset leaves p with nothing but the beginning of its start, in a trace that has the given end. It keeps its memory.
func (p *Process) Reset(starting, end Pos) {
	p.facts = facts{}
	p.Starting, p.Inited, p.Started, p.Signalled, p.Exited = starting, end, end, end, end
	p.Told, p.Orphaned = end, end
	p.Faults, p.Made = p.Faults[:0], p.Made[:0]
}

// Reset empties s, for a trace that has the given end. It keeps its memory.
func (s *Supervision) Reset(end Pos) {
	s.Init, s.Children, s.Outputs = Output{At: end}, buffer.Empty(s.Children), buffer.Empty(s.Outputs)
	s.Inbox, s.Calls, s.Answered = buffer.Empty(s.Inbox), buffer.Empty(s.Calls), buffer.Empty(s.Answered)
	s.latest.Reset()
}

// facts is all of a process but its lists.
type facts struct {
	Parent      *Process
	Predecessor *Process // the one that its parent had before it under the same id
	Successor   *Process
	ID          string
	Spec        *spec.ChildSpec
	Number      spec.Proc

	Starting, Inited, Started, Signalled, Exited Pos
	// Told is the first sign that its parent stopped it: a signal, or a kill that nothing else explains.
	Told Pos
	// Orphaned is the first exit of an ancestor.
	Orphaned Pos

	Result      spec.Result
	Refusal     spec.Reason // why its start failed, in the implementation's own words
	Signal      spec.Reason
	Reason      spec.Reason
	OK          bool // its start returned ok
	FaultKilled bool
	ChoseKilled bool // killed may be its own reason: a call asked it to stop so, or it passes on a child's
	Changed     bool // a call asked it to change its children

	PeriodChanges bool // a reload brings another period
}

// Fault is a process being told, or choosing, to end.
type Fault struct {
	At     Pos
	Reason spec.Reason
}

// IsSupervisor tells a supervisor from a worker.
func (p *Process) IsSupervisor() bool { return p.Spec.Type == spec.TypeSupervisor }

// KilledByParent reports whether p was killed, and nothing but its parent explains that.
func (p *Process) KilledByParent() bool {
	return p.Reason == spec.ReasonKilled && !p.FaultKilled && !p.ChoseKilled
}

// AskedToStop reports whether a call asked p to stop before it exited, and was not told that it had ended anyway.
func (p *Process) AskedToStop() bool {
	return slices.ContainsFunc(p.Calls, func(c *Call) bool {
		return c.Op == spec.Stop && c.Called < p.Exited && (c.Reply == nil || c.Reply.Status != spec.ReplyNoProc)
	})
}

// Message is a child's exit or a call.
type Message struct {
	At    Pos
	Child *Process
	Call  *Call
}

// Output is something that a supervisor was seen to do: [spec.Start] a child, [spec.Signal] or [spec.Kill] one,
// or [spec.CallInit].
type Output struct {
	At     Pos
	Do     spec.Verb
	Result spec.Result
	Child  *Process
	Config *spec.Config
}

// Call is a call with its reply, which may be nil.
type Call struct {
	*spec.Call
	Seq             int32
	Called, Replied Pos
	Abandoned       Pos // when the caller was killed, which alone ends its wait
	Caller, Callee  *Process
	Reply           *spec.Reply
	Refusal         spec.Reason // why it was refused, in the implementation's own words

	running map[string]bool // of a long reply to which_children, made when needed
}

// ReadsOnly reports whether, going by its reply, the call has changed nothing, whenever it was served.
func (c *Call) ReadsOnly() bool {
	switch {
	case c.Op == spec.WhichChildren || c.Op == spec.CountChildren || c.Op == spec.GetChildSpec || c.Op == spec.WhichChild:
		return true
	case c.Reply == nil || c.Op == spec.Reload || c.Op == spec.Stop:
		return false
	}
	status := c.Reply.Status
	return status != spec.ReplyOK && status != spec.ReplyIgnored && status != spec.ReplyStartFailed && status != spec.ReplyNoProc
}

// ShowsRunning reports whether the reply lists a child as running.
func (c *Call) ShowsRunning(id string) bool {
	if c.running == nil {
		c.running = make(map[string]bool, len(c.Reply.Children))
		for _, child := range c.Reply.Children {
			c.running[child.ID] = child.State == spec.Running
		}
	}
	return c.running[id]
}

// Elapsed is the time between two events.
func (h *History) Elapsed(from, to Pos) time.Duration { return h.Times[to] - h.Times[from] }
