package recorder

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Process is one life of a worker or a supervisor. The player provides its memory, and only reads its fields.
// A nil *Process stands for the driver, or for no process.
type Process struct {
	Proc   model.Proc
	Parent *Process
	Place  *Place
	Node   *faults.Node

	Started, Ended bool
	Stopping       bool // it has seen a stop signal
	Inited         bool
	Pool           bool

	told    bool // to end, by a step or its script
	timing  bool
	listed  bool // in Recorder.working
	attempt int
}

// Number is p.Proc, or 0 for nil.
func (p *Process) Number() model.Proc {
	if p == nil {
		return 0
	}
	return p.Proc
}

// IsSupervisor reports whether p was started from a supervisor's node.
func (p *Process) IsSupervisor() bool { return p.Node != nil && p.Node.Type == model.Supervisor }

func (p *Process) dead() bool { return p != nil && p.Ended }

// orphan reports whether an ancestor has ended.
func (p *Process) orphan() bool {
	for ; p != nil; p = p.Parent {
		if p.Parent.dead() {
			return true
		}
	}
	return false
}

// Processes lists those of the run. The one with number n is at n-1.
func (r *Recorder) Processes() []*Process { return r.processes }

// Starting makes p the next process: parent, or for the root nil, has entered the start function of node.
func (r *Recorder) Starting(p, parent *Process, at *Place, node *faults.Node) {
	r.processes = append(r.processes, p)
	*p = Process{Proc: model.Proc(len(r.processes)), Parent: parent, Place: at, Node: node, attempt: at.attempts}
	at.attempts++
	if at.failed != nil && !p.orphan() {
		r.endFailure(at)
	}
	r.countStart(at)
	r.list(p)
	if parent != nil && node.Type == model.Supervisor {
		r.supervisors = append(r.supervisors, p)
	}
	e := r.log(model.Starting, p.Proc)
	e.By, e.ID, e.Spec = parent.Number(), at.ID, &node.Spec
}

// Inited records what a supervisor's init returned. Only StartOK comes with a config.
func (r *Recorder) Inited(p *Process, result model.Result, config *model.Config) {
	e := r.log(model.Inited, p.Proc)
	if e.Result = result; result == model.StartOK {
		e.Config = config
		p.Pool = p.Pool || !p.Inited && config.Strategy == model.Pool
	}
	p.Inited = true
}

// Started records a start that has succeeded.
func (r *Recorder) Started(p *Process) {
	p.Started, p.Place.Latest = true, p
	r.log(model.Started, p.Proc)
}

// NotStarted records a start that has failed or was ignored, perhaps with the implementation's own words.
func (r *Recorder) NotStarted(p *Process, result model.Result, words model.Reason) {
	p.Ended = true
	if result != model.StartIgnore {
		r.noteFailure(p)
	}
	e := r.log(model.Started, p.Proc)
	e.Result, e.Reason = result, words
}

// Signalled records the first stop signal that a worker sees.
func (r *Recorder) Signalled(p *Process, reason model.Reason) {
	p.Stopping = true
	r.list(p)
	r.log(model.Signalled, p.Proc).Reason = reason
}

// Faulted records that p was told, or chose by its script, to end.
func (r *Recorder) Faulted(p *Process, reason model.Reason) {
	p.told = true
	r.list(p)
	r.log(model.Faulted, p.Proc).Reason = reason
}

// Exited records the end of a process that had started.
func (r *Recorder) Exited(p *Process, reason model.Reason) {
	p.Ended = true
	if !p.Stopping && (r.reloads || restartsAfterFailure(p.Node, reason)) {
		r.noteFailure(p)
	}
	r.log(model.Exited, p.Proc).Reason = reason
}
