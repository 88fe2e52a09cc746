package inproc

import (
	"context"
	"runtime/debug"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sup/driver"
)

// Init is a supervisor's init function. It returns the flags, every one of them set, and the children in start
// order; for a pool, its template. As its script says, it may take time, fail, return [ErrIgnore] or panic.
// Each call after the first is part of a reload.
func (p *Process) Init() (model.Flags, []*Child, error) {
	if !p.traced() {
		return faults.Supervisor("").Flags, nil, nil
	}
	var result faults.StartResult
	if !p.startPlayed() {
		var lived bool
		if result, lived = p.playStart(); !lived {
			return model.Flags{}, nil, errGone
		}
	}

	result, node := p.logInit(result)
	if err := startError(result); err != nil {
		return model.Flags{}, nil, err
	}
	children := make([]*Child, len(node.Children))
	for i, child := range node.Children {
		children[i] = newChild(p, child)
	}
	return node.Flags, children, nil
}

// logInit returns what init is to return: a result, and the node with the flags and children.
func (p *Process) logInit(scripted faults.StartResult) (faults.StartResult, *faults.Node) {
	r := p.run
	r.mu.Lock()
	defer r.mu.Unlock()
	result, node := p.state.Init(scripted)
	if !p.state.Ended {
		r.log.Inited(&p.state, result.Seen(), node.Config())
		r.wakeDriver()
	}
	return result, node
}

// supervise turns a panic of the library into an exit, which the model then judges.
func (p *Process) supervise(ctx context.Context) (err error) {
	err = Exit(recorder.Goexit)
	defer func() {
		if value := recover(); value != nil {
			err = Exit(recorder.ReasonOfError(&driver.PanicError{Value: value, Stack: debug.Stack()}))
		}
		p.End(err)
	}()
	return p.run.library.Supervise(ctx, p)
}
