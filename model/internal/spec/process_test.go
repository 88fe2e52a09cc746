package spec_test

import (
	"cmp"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/model/internal/spec"
)

// process is a scripted worker, or a supervisor that does just what the spec says.
type process struct {
	*world
	number   spec.Proc
	parent   *process
	node     *faults.Node
	id, path string
	attempt  int

	started, dead, blocked bool
	signalled              bool     // it has seen a stop signal
	awaited                bool     // its supervisor is stopping it
	backlog                []func() // what a blocked worker has been sent

	supervisor *spec.Server
	mailbox    []message
	serving    message
}

type message struct {
	spec.Input
	answer func(spec.Reply)
}

var results = map[faults.StartResult]spec.Result{
	faults.StartIgnore: spec.StartIgnore, faults.StartError: spec.StartError, faults.StartCrash: spec.StartError,
}

func (w *world) spawn(parent *process, node *faults.Node, id string) {
	p := &process{world: w, number: spec.Proc(len(w.procs)), parent: parent, node: node, id: id, path: id, blocked: true}
	e := model.Event{Kind: model.Starting, Proc: p.number, ID: id}
	if parent != nil {
		p.path, e.By = parent.path+"/"+id, parent.number
	}
	p.attempt = w.place(p.path).attempts
	w.place(p.path).attempts++
	taken := slices.ContainsFunc(w.procs[1:], func(q *process) bool { return !q.dead && node.Name != "" && q.node.Name == node.Name })
	w.procs = append(w.procs, p)
	w.log(e)
	if node.Type == spec.Worker {
		p.playStart(p.returnStart)
		return
	}
	p.supervisor = spec.New(w)
	p.after(0, func() {
		if taken {
			p.step(spec.Input{Kind: spec.NameTaken})
		} else {
			p.step(spec.Input{Kind: spec.Begin})
		}
	})
}

func (p *process) after(d time.Duration, do func()) {
	p.world.after(d, func() {
		if !p.dead {
			do()
		}
	})
}

func (p *process) holdsOffQuiet() bool {
	for q := p; q != nil; q = q.parent {
		if q.dead {
			return false
		}
	}
	return p.blocked || p.supervisor != nil && !p.supervisor.Idle()
}

func (p *process) playStart(then func(spec.Result)) {
	script := p.node.StartAt(p.attempt)
	if p.now < p.place(p.path).outageEnd {
		script.Result = faults.StartError
	}
	p.after(script.After, func() {
		p.scriptCall(script.Call, func() {
			if script.Result != faults.StartHang {
				then(results[script.Result])
			}
		})
	})
}

func (p *process) returnStart(result spec.Result) {
	p.log(model.Event{Kind: model.Started, Proc: p.number, Result: result})
	if p.started, p.dead = result == spec.StartOK, result != spec.StartOK; p.started {
		p.place(p.path).latest = p
	}
	if parent := p.parent; parent != nil {
		parent.after(0, func() { parent.step(spec.Input{Kind: spec.StartReturned, ID: p.id, Proc: p.number, Result: result}) })
	}
	if reason := p.node.StartAt(p.attempt).Exit; reason != "" {
		p.after(0, func() { p.exit(reason) })
	}
	p.unblock()
}

func (p *process) whenFree(do func()) {
	if p.blocked {
		p.backlog = append(p.backlog, do)
	} else {
		p.after(0, do)
	}
}

func (p *process) unblock() {
	backlog := p.backlog
	p.blocked, p.backlog = false, nil
	for _, do := range backlog {
		p.after(0, do)
	}
}

func (p *process) call(callee *process, call *spec.Call, then func()) {
	p.blocked = true
	p.world.call(p, callee, call, func() {
		if p.started {
			p.unblock()
		}
		p.after(0, then)
	})
}

func (p *process) scriptCall(callee faults.Callee, then func()) {
	if callee == faults.CallNobody {
		then()
	} else {
		p.call(map[faults.Callee]*process{faults.CallParent: p.parent, faults.CallRoot: p.procs[1]}[callee], &spec.Call{Op: spec.CountChildren}, then)
	}
}

func (p *process) signal(reason spec.Reason) {
	if p.supervisor != nil {
		p.send(message{Input: spec.Input{Kind: spec.ParentExited, Reason: reason}})
		return
	}
	p.whenFree(func() {
		if script := p.node.StopAt(p.attempt); !p.signalled {
			p.signalled = true
			p.scriptCall(script.Call, func() {
				if !script.Hang {
					p.after(script.After, func() { p.exit(cmp.Or(script.Reason, reason)) })
				}
			})
		}
	})
}

func (p *process) kill() {
	if p.supervisor != nil {
		p.step(spec.Input{Kind: spec.Killed})
	} else if !p.dead {
		p.exit(spec.ReasonKilled)
	}
}

func (p *process) exit(reason spec.Reason) {
	p.dead = true
	p.log(model.Event{Kind: model.Exited, Proc: p.number, Reason: reason})
	if parent := p.parent; p.awaited {
		parent.after(0, func() { parent.step(spec.Input{Kind: spec.ChildEnded, ID: p.id}) })
	} else if parent != nil {
		parent.send(message{Input: spec.Input{Kind: spec.ChildExited, ID: p.id, Proc: p.number, Reason: reason}})
	}
	for _, child := range p.procs[1:] {
		if child.parent == p && !child.dead {
			child.signal(reason)
		}
	}
}

func (p *process) send(m message) {
	p.mailbox = append(p.mailbox, m)
	p.world.after(0, p.serve)
}

func (p *process) serve() {
	if len(p.mailbox) > 0 && p.supervisor.Idle() && (p.started || p.dead) {
		p.serving, p.mailbox = p.mailbox[0], p.mailbox[1:]
		p.step(p.serving.Input)
	}
}

func (p *process) step(in spec.Input) {
	for _, a := range p.supervisor.Step(nil, &in) {
		p.perform(a)
	}
	p.world.after(0, p.serve)
}

func (p *process) perform(a spec.Action) {
	switch a.Do {
	case spec.CallInit:
		if p.started {
			p.after(0, func() { p.returnInit(results[p.place(p.path).reloadResult]) })
		} else {
			p.playStart(p.returnInit)
		}
	case spec.Start:
		p.spawn(p, p.nodes[a.Spec], a.ID)
	case spec.Signal, spec.Kill:
		p.stop(p.procs[a.Proc], a)
	case spec.Wait:
		if child := p.procs[a.Proc]; a.For != spec.Forever {
			child.after(a.For, func() { p.step(spec.Input{Kind: spec.TimedOut, ID: a.ID}) })
		}
	case spec.SendRetry:
		p.send(message{Input: spec.Input{Kind: spec.RetryArrived, ID: a.ID}})
	case spec.Answer:
		p.serving.answer(*a.Reply)
		p.serving = message{}
	case spec.Return:
		p.returnStart(a.Result)
	case spec.Exit:
		if p.exit(a.Reason); p.serving.answer != nil {
			p.mailbox = slices.Insert(p.mailbox, 0, p.serving)
		}
	default:
	}
}

func (p *process) returnInit(result spec.Result) {
	node := cmp.Or(p.place(p.path).reloaded, p.node)
	for _, child := range node.Children {
		p.nodes[&child.Spec] = child
	}
	p.log(model.Event{Kind: model.Inited, Proc: p.number, Config: node.Config()})
	p.step(spec.Input{Kind: spec.InitReturned, Result: result, Config: node.Config()})
}

func (p *process) stop(child *process, a spec.Action) {
	child.awaited = true
	switch {
	case child.dead:
		p.mailbox = slices.DeleteFunc(p.mailbox, func(m message) bool { return m.Kind == spec.ChildExited && m.Proc == a.Proc })
		p.after(0, func() { p.step(spec.Input{Kind: spec.ChildEnded, ID: a.ID}) })
	case a.Do == spec.Kill:
		child.kill()
	default:
		child.signal(a.Reason)
	}
}
