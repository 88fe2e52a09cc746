package inproc

import (
	"context"
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
)

// play drives the whole plan, and winds the tree down afterwards.
func (r *run) play() {
	rootContext, stopRoot := context.WithCancel(context.Background())
	callContext, endCalls := context.WithCancel(context.Background())
	r.stopRoot, r.callContext = stopRoot, callContext

	r.mu.Lock()
	r.root = r.spawn(nil, r.plan.Tree, r.plan.Tree.ID)
	r.enter()
	r.mu.Unlock()
	go func() {
		defer r.leave()
		_ = r.root.Run(rootContext, nil) // the log has the outcome
	}()

	r.playSteps()

	stopRoot()
	endCalls()
	r.windDown()
}

func (r *run) playSteps() {
	if !r.settle() {
		return
	}
	for i := 0; r.log.Step(i) != nil; i++ {
		if !r.step(r.log.Step(i)) {
			return
		}
	}
	r.linger()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.endLog(model.Finished)
}

// step plays one step, and reports whether the run goes on.
func (r *run) step(step *faults.Step) bool {
	r.mu.Lock()
	r.log.Begin(step)
	logOver := r.log.Over()
	r.mu.Unlock()
	switch {
	case logOver:
		return false
	case step.Do == faults.DoWait:
		r.pass(step.For, nil)
	default:
		r.do(step)
	}
	return step.Race || r.settle()
}

func (r *run) do(step *faults.Step) {
	r.mu.Lock()
	defer r.mu.Unlock()
	task, target := r.log.Take(step, r.log.Addressee(step))
	p := r.process(target)
	switch task {
	case recorder.Tell:
		p.send(step)
	case recorder.Kill:
		r.kill(p)
	case recorder.MakeCall:
		r.callStep(nil, step)
	case recorder.Nothing:
	}
}

func (r *run) kill(p *Process) {
	kill := p.kill
	if kill == nil {
		r.abort(fmt.Errorf("%s cannot be killed: call Process.OnKill before it is ready, or do not declare the feature kill", p.state.Place.Path()))
		return
	}
	p.beingKilled = true
	r.enter()
	// On a goroutine of its own, so that a kill that hangs or panics shows as a process that lives on.
	go func() {
		defer r.leave()
		defer func() { _ = recover() }()
		kill()
	}()
}

// windDown waits for the scripts and the library to return, but not for a library that hangs.
func (r *run) windDown() {
	timeout := time.Second
	if r.pace.exact {
		timeout = exactGrace
	}
	r.awaitGoroutines(timeout)
	close(r.abandoned)
	r.awaitGoroutines(slack)
}

func (r *run) awaitGoroutines(timeout time.Duration) {
	for {
		r.mu.Lock()
		left := r.goroutines + r.alive
		r.mu.Unlock()
		if left == 0 || !sleep(timeout, r.activity, nil) {
			return
		}
	}
}
