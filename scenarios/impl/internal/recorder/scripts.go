package recorder

import (
	"github.com/supsim/supsim/faults"
)

// StartScript is what p does to start, if no outage interferes.
func (p *Process) StartScript() faults.Start { return p.Node.StartAt(p.attempt) }

// StopScript is how p answers a stop signal.
func (p *Process) StopScript() faults.Stop { return p.Node.StopAt(p.attempt) }

// Script is what p does to start if it begins now.
func (r *Recorder) Script(p *Process) faults.Start {
	script := p.StartScript()
	if end := p.Place.outageEnd; end > 0 && r.now() < end {
		script.Result = faults.StartError
	}
	return script
}

// Init says what the init function of p is to return now: the result, which the first time is that of its
// start script, and the node with the flags and children.
func (p *Process) Init(scripted faults.StartResult) (faults.StartResult, *faults.Node) {
	node := p.Node
	if p.Place.reloaded != nil {
		node = p.Place.reloaded
	}
	if p.Inited {
		return p.Place.reloadResult, node
	}
	return scripted, node
}

// Callee is the supervisor that a script of p calls, or nil.
func (r *Recorder) Callee(p *Process, whom faults.Callee) *Process {
	switch {
	case whom == faults.CallNobody || p.IsSupervisor() && !p.Node.Links:
		return nil
	case whom == faults.CallRoot:
		return r.processes[0]
	}
	return p.Parent
}
