package report

import (
	"cmp"
	"slices"

	"github.com/supsim/supsim/model"
)

// state is what a process is doing, or how it ended. The page's style sheet has a class for each.
type state string

const (
	starting state = "starting"
	running  state = "running"
	stopping state = "stopping"
	exited   state = "exited"
	crashed  state = "crashed"
	failed   state = "failed"
	ignored  state = "ignored"
)

// none stands where the index of an event could.
const none = -1

// change is a process's state from an event on.
type change struct {
	Event  int    `json:"event"`
	State  state  `json:"state"`
	Reason string `json:"reason,omitempty"`
}

// process is the life of one incarnation.
type process struct {
	id        string
	parent    *process
	spec      *model.Spec
	changes   []change
	end       int           // the event that ended it, or none
	config    *model.Config // what its first init returned
	decisions []model.Decision
}

// call is a request with the reply that it will get, if any.
type call struct {
	*model.Call
	from, to       *process
	made, answered int
	reply          *model.Reply
}

// history is what a trace tells of its processes. The trace may break any rule, or be ill-formed.
type history struct {
	events    []model.Event
	processes []*process // indexed by model.Proc; the first is nil
	calls     []*call    // indexed by Seq-1; nil for an incomplete event
}

func newHistory(trace *model.Trace) *history {
	events := trace.Events
	h := &history{events: events, processes: []*process{nil}}
	for i := range events {
		h.follow(i, &events[i])
	}
	for _, d := range model.Decisions(trace) {
		h.processes[d.Supervisor].decide(d)
	}
	return h
}

func (h *history) call(seq int32) *call {
	if seq < 1 || int(seq) > len(h.calls) {
		return nil
	}
	return h.calls[seq-1]
}

func (h *history) process(p model.Proc) *process {
	if p < 1 || int(p) >= len(h.processes) {
		return nil
	}
	return h.processes[p]
}

func (h *history) follow(i int, e *model.Event) {
	p := h.process(e.Proc)
	switch {
	case e.Kind == model.Starting:
		p = &process{id: e.ID, parent: h.process(e.By), spec: e.Spec, end: none, changes: []change{{Event: i, State: starting}}}
		h.processes = append(h.processes, p)
	case e.Kind == model.Called && e.Call == nil:
		h.calls = append(h.calls, nil)
	case e.Kind == model.Called:
		h.calls = append(h.calls, &call{Call: e.Call, from: h.process(e.By), to: p, made: i, answered: none})
	case e.Kind == model.Replied:
		if c := h.call(e.Seq); c != nil && c.answered == none {
			c.answered, c.reply = i, e.Reply
		}
	case p == nil || p.end != none:
	case e.Kind == model.Inited:
		p.config = cmp.Or(p.config, e.Config)
	case e.Kind == model.Started:
		p.started(i, e.Result)
	case e.Kind == model.Signalled:
		p.changes = append(p.changes, change{i, stopping, line(string(e.Reason))})
	case e.Kind == model.Exited:
		p.exit(i, e.Reason)
	}
}

func (p *process) started(i int, result model.Result) {
	switch {
	case result == model.StartIgnore:
		p.changes, p.end = append(p.changes, change{Event: i, State: ignored}), i
	case result != model.StartOK:
		p.changes, p.end = append(p.changes, change{i, failed, result.String()}), i
	case p.changes[len(p.changes)-1].State == starting:
		p.changes = append(p.changes, change{Event: i, State: running})
	}
}

func (p *process) exit(i int, reason model.Reason) {
	end := change{i, crashed, line(string(reason))}
	if reason.Clean() {
		end.State = exited
	}
	p.changes, p.end = append(p.changes, end), i
}

// decide gives a supervisor one of its decisions. It is stopping from its decision to shut down.
func (p *process) decide(d model.Decision) {
	p.decisions = append(p.decisions, d)
	if d.ShutDown && len(p.changes) > 1 && p.changes[1].State == running {
		p.changes = slices.Insert(p.changes, 2, change{Event: max(shownFrom(d), p.changes[1].Event), State: stopping})
	}
}
