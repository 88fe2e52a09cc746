package page

import (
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
	id         string
	parent     *process
	spec       *model.Spec
	changes    []change
	end        int          // the event that ended it, or none
	faulted    bool         // it was told to end, so its end is not its supervisor's doing
	calls      []*call      // those made to it, less some that are over
	supervisor *supervision // once its init has returned
}

// call is a request with the reply that it will get, if any.
type call struct {
	*model.Call
	from, to       *process
	made, answered int
	reply          *model.Reply
	served         bool // its effect has been seen
}

func (c *call) child() string {
	if c.Spec != nil {
		return c.Spec.ID
	}
	return c.ID
}

// history is what a trace tells of its processes. The trace may break any rule, or be ill-formed.
type history struct {
	events    []model.Event
	processes []*process // indexed by model.Proc; the first is nil
	calls     []*call    // indexed by Seq-1; nil for an incomplete event
	lastQuiet int
}

func newHistory(events []model.Event) *history {
	h := &history{events: events, processes: []*process{nil}, lastQuiet: none}
	h.pairCalls()
	for i := range events {
		h.follow(i, &events[i])
	}
	return h
}

func (h *history) pairCalls() {
	for i := range h.events {
		switch e := &h.events[i]; {
		case e.Kind == model.Called && e.Call == nil:
			h.calls = append(h.calls, nil)
		case e.Kind == model.Called:
			h.calls = append(h.calls, &call{Call: e.Call, made: i, answered: none})
		case e.Kind == model.Replied:
			if c := h.call(e.Seq); c != nil && c.answered == none {
				c.answered, c.reply = i, e.Reply
			}
		}
	}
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
		h.childStarting(p, i)
	case e.Kind == model.Quiet:
		h.lastQuiet = i
	case e.Kind == model.Called:
		if c := h.call(e.Seq); c != nil && c.made == i {
			c.from, c.to = h.process(e.By), p
			if p != nil {
				p.receive(c)
			}
		}
	case p == nil || p.end != none:
	case e.Kind == model.Inited:
		p.inited(i, e)
	case e.Kind == model.Started:
		p.started(i, e.Result)
		h.childStarted(p, i, e.Result)
	case e.Kind == model.Faulted:
		p.faulted = true
	case e.Kind == model.Signalled:
		p.changes = append(p.changes, change{i, stopping, line(string(e.Reason))})
		h.childStopping(p, i, i)
	case e.Kind == model.Exited:
		h.exit(p, i, e.Reason)
	}
}

// receive keeps calls in the order of their replies, which is the best guess at the order in which they are served.
func (p *process) receive(c *call) {
	at := len(p.calls)
	for at > 0 && c.answered != none && (p.calls[at-1].answered == none || p.calls[at-1].answered > c.answered) {
		at--
	}
	p.calls = slices.Insert(p.calls, at, c)
}

func (p *process) last() change { return p.changes[len(p.changes)-1] }

func (p *process) started(i int, result model.Result) {
	switch {
	case result == model.StartIgnore:
		p.changes, p.end = append(p.changes, change{Event: i, State: ignored}), i
	case result != model.StartOK:
		p.changes, p.end = append(p.changes, change{i, failed, result.String()}), i
	case p.last().State == starting:
		p.changes = append(p.changes, change{Event: i, State: running})
	}
}

func (h *history) exit(p *process, i int, reason model.Reason) {
	// A supervisor's stop signal is not observed: it was stopping since it began to stop the children that it never started again.
	if s := h.supervision(p); s != nil && s.stopsFrom != none && !p.faulted {
		from := max(s.stopsFrom, p.last().Event)
		p.changes = append(p.changes, change{Event: from, State: stopping})
		if p.parent.askedToStop(from, i) {
			h.childStopping(p, from, i)
		}
	}
	if reason == model.ReasonKilled && !p.faulted {
		h.childStopping(p, i, i)
	}
	end := change{i, crashed, line(string(reason))}
	if clean(reason) {
		end.State = exited
	}
	p.changes, p.end = append(p.changes, end), i
	h.childExited(p, i, reason)
}

// askedToStop reports whether a stop call to p or an ancestor was open all the way between two events.
func (p *process) askedToStop(from, to int) bool {
	for ; p != nil; p = p.parent {
		if p.openCall(to, func(c *call) bool { return c.Op == model.Stop && c.made < from }) != nil {
			return true
		}
	}
	return false
}

// openCall returns the first call to p that fits, and is neither answered nor served at event i.
func (p *process) openCall(i int, fits func(*call) bool) *call {
	p.calls = slices.DeleteFunc(p.calls, func(c *call) bool { return c.served || c.answered != none && c.answered < i })
	if at := slices.IndexFunc(p.calls, fits); at >= 0 {
		return p.calls[at]
	}
	return nil
}
