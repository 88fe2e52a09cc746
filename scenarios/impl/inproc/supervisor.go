package inproc

import (
	"context"
	"runtime/debug"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/explain"
	"github.com/supsim/supsim/sup/driver"
)

// Init is a supervisor's init function. It returns the flags, every one of them set, and the children in start
// order; for a pool, its template. As its script says, it may take time, fail, return [ErrIgnore] or panic.
// Each call after the first is part of a reload.
func (p *Process) Init() (model.Flags, []*Child, error) {
	r := p.run
	if p.id == 0 {
		return faults.Supervisor("").Flags, nil, nil
	}
	r.mu.Lock()
	reloading, result := p.scripted, p.place.reloadResult
	r.mu.Unlock()
	if !reloading {
		var lived bool
		if result, lived = p.playStart(); !lived {
			return model.Flags{}, nil, errGone
		}
	}

	node := p.logInit(result)
	if err := startError(result); err != nil {
		return model.Flags{}, nil, err
	}
	children := make([]*Child, len(node.Children))
	for i, child := range node.Children {
		children[i] = newChild(p, child)
	}
	return node.Flags, children, nil
}

// logInit returns the node whose flags and children are now in force at p's path.
func (p *Process) logInit(result faults.StartResult) *faults.Node {
	p.run.mu.Lock()
	defer p.run.mu.Unlock()
	node := p.node
	if p.place.reloaded != nil {
		node = p.place.reloaded
	}
	event := model.Event{Kind: model.Inited, Proc: p.id, Result: model.StartError}
	switch result {
	case faults.StartOK:
		event.Result, event.Config = model.StartOK, node.Config()
	case faults.StartIgnore:
		event.Result = model.StartIgnore
	default:
	}
	if !p.ended {
		p.run.log(event)
	}
	return node
}

const reasonGoexit = "runtime.Goexit"

// supervise turns a panic of the library into an exit, which the model then judges.
func (p *Process) supervise(ctx context.Context) (err error) {
	err = Exit(reasonGoexit)
	defer func() {
		if value := recover(); value != nil {
			err = Exit(explain.Error(&driver.PanicError{Value: value, Stack: debug.Stack()}))
		}
		p.End(err)
	}()
	return p.run.library.Supervise(ctx, p)
}
