package match

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model/internal/idmap"
	"github.com/supsim/supsim/model/internal/spec"
)

// Pos is the index of an event. What never happened has the position of the trace's end.
type Pos int32

// History is one trace, arranged by process. Package model builds it.
type History struct {
	End   Pos       // of the last event, if that ends the run, or else one past it
	Procs []Process // by number; Procs[0] is the driver, which never exits
	Calls []Call
	Named bool // some supervisor registers a name
	Timing

	supervisions []*Supervision // for reuse
	ofWorkers    Supervision
}

// Reset leaves only the driver, in a trace that ends at h.End. It keeps the memory.
func (h *History) Reset() {
	h.Times = slices.Grow(h.Times[:0], int(h.End)+1)[:h.End+1]
	h.Procs, h.Calls = slices.Grow(emptied(h.Procs), 1), emptied(h.Calls)
	h.Quiets, h.Ticks, h.supervisions, h.Named = h.Quiets[:0], h.Ticks[:0], h.supervisions[:0], false
	h.AddProcess(0, "", &driverSpec, 0)
}

var driverSpec spec.Spec

// AddProcess adds a process whose start begins at a position. Procs must have room for it, as processes point
// at each other.
func (h *History) AddProcess(parent spec.Proc, id string, s *spec.Spec, at Pos) *Process {
	number, end := len(h.Procs), h.End
	h.Procs = h.Procs[:number+1]
	p := &h.Procs[number]
	p.facts, p.Faults, p.CallsMade = facts{}, p.Faults[:0], p.CallsMade[:0]
	p.Parent, p.ID, p.Spec, p.Number = &h.Procs[parent], id, s, spec.Proc(number)
	p.Starting, p.Inited, p.Started, p.Signalled, p.Exited, p.Stopped, p.Orphaned = at, end, end, end, end, end, end
	if p.Supervision = &h.ofWorkers; number == 0 || p.IsSupervisor() {
		p.Supervision = h.newSupervision()
	}
	if h.Named = h.Named || s.Name != ""; number > 0 {
		p.Parent.addChild(p)
	}
	return p
}

func (h *History) newSupervision() *Supervision {
	slot := extend(&h.supervisions)
	if *slot == nil {
		*slot = new(Supervision)
	}
	s := *slot
	s.Init, s.Children, s.Outputs = Output{At: h.End}, emptied(s.Children), emptied(s.Outputs)
	s.Inbox, s.Calls, s.Answered = emptied(s.Inbox), emptied(s.Calls), emptied(s.Answered)
	s.latest.Reset()
	return s
}

// Process is all that a trace says of one incarnation.
type Process struct {
	facts
	Faults       []Fault
	CallsMade    []*Call // the calls that it made
	*Supervision         // all workers share one, which stays empty
}

// Supervision is the part of a process that only supervisors and the driver have.
type Supervision struct {
	Init     Output // the first
	Children []*Process
	Inbox    []Message // its children's exits and the calls to it
	Calls    []*Call   // the calls in the inbox
	Answered []*Call   // those that it must have served, in the order of their replies
	Outputs  []Output

	latest idmap.Map[*Process]
}

// addChild appends p to the children, and links it with the one that was started last under its id.
func (s *Supervision) addChild(p *Process) {
	s.Children = append(s.Children, p)
	if latest := s.latest.Find(p.ID); latest != nil {
		p.Predecessor, (*latest).Successor, *latest = *latest, p, p
	} else {
		s.latest.Add(p.ID, p)
	}
}

// facts is all of a process but its lists.
type facts struct {
	Parent      *Process
	Predecessor *Process // the one that its parent had before it under the same id
	Successor   *Process
	ID          string
	Spec        *spec.Spec
	Number      spec.Proc

	Starting, Inited, Started, Signalled, Exited Pos
	// Stopped is the first sign that its parent stopped it: a signal, or a kill that nothing else explains.
	Stopped Pos
	// Orphaned is the first exit of an ancestor.
	Orphaned Pos

	Result      spec.Result
	Refusal     spec.Reason // why its start failed, in the implementation's own words
	Signal      spec.Reason
	Reason      spec.Reason
	OK          bool // its start returned ok
	FaultKilled bool
	ChoseKilled bool // it may exit with the reason killed by itself: a call asked for that, or a child had it
	Changed     bool // a call asked it to change its children

	PeriodChanges bool // a reload brings another period
}

// Fault is a process being told, or choosing, to end.
type Fault struct {
	At     Pos
	Reason spec.Reason
}

// IsSupervisor tells a supervisor from a worker.
func (p *Process) IsSupervisor() bool { return p.Spec.Type == spec.Supervisor }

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
	Abandoned       Pos // when the caller was killed; nothing else ends its wait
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
