package inproc

import (
	"context"
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc/internal/runclock"
)

// play drives the whole plan, and winds the tree down afterwards.
func (r *run) play() {
	rootContext, stopRoot := context.WithCancel(runclock.With(context.Background(), r.clock))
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
	for i := range r.plan.Steps {
		if !r.step(&r.plan.Steps[i]) {
			return
		}
	}
	if !r.step(&faults.Step{Do: faults.DoStop, Path: r.plan.Tree.ID, Reason: model.ReasonShutdown}) {
		return
	}
	r.linger()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.seal(model.Finished)
}

// step plays one step, and reports whether the run goes on.
func (r *run) step(step *faults.Step) bool {
	r.mu.Lock()
	r.starts = 0
	sealed := r.sealed
	r.mu.Unlock()
	switch {
	case sealed:
		return false
	case step.Do == faults.DoWait:
		r.pace.pass(step.For, nil, r.over)
	case step.Do == faults.DoKill:
		r.kill(step.Path)
	default:
		if r.prepare(step) {
			r.callStep(nil, step)
		}
	}
	return step.Race || r.settle()
}

// prepare does all of a step but the driver's own call, and reports whether that is to be made.
func (r *run) prepare(step *faults.Step) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	at := r.place(step.Path)
	switch step.Do {
	case faults.DoOutage:
		at.outageEnd = max(at.outageEnd, r.now()+min(step.For, longestWait))
		return false
	case faults.DoExit:
		if p := at.latest; p.runningWorker() {
			r.log(model.Event{Kind: model.Faulted, Proc: p.id, Reason: step.Reason})
			p.send(step)
		}
		return false
	default:
	}

	var caller *Process
	if step.From != "" {
		if caller = r.place(step.From).latest; !caller.runningWorker() {
			return false
		}
	}
	if step.Do == faults.DoReload {
		if at.reloadResult = step.Result; step.Result == faults.StartOK {
			at.reloaded = step.Spec
		}
	}
	if caller != nil {
		caller.send(step)
	}
	return caller == nil
}

func (p *Process) runningWorker() bool { return p != nil && !p.ended && p.node.Type == model.Worker }

func (r *run) kill(path string) {
	r.mu.Lock()
	p := r.place(path).latest
	if p == nil || p.ended {
		r.mu.Unlock()
		return
	}
	kill := p.kill
	if kill == nil {
		r.mu.Unlock()
		r.fail(fmt.Errorf("%s cannot be killed: call Process.OnKill before it is ready, or do not declare the feature kill", path))
		return
	}
	p.doomed = true
	r.busy[p] = struct{}{}
	r.log(model.Event{Kind: model.Faulted, Proc: p.id, Reason: model.ReasonKilled})
	r.enter()
	r.mu.Unlock()

	// On a goroutine of its own, so that a kill that hangs or panics shows as a process that lives on.
	go func() {
		defer r.leave()
		defer func() { _ = recover() }()
		kill()
	}()
}

// windDown waits for the scripts and the library to return, but not for a library that hangs.
func (r *run) windDown() {
	patience := time.Second
	if r.pace.exact() {
		patience = exactGrace
	}
	r.awaitGoroutines(patience)
	close(r.abandoned)
	r.awaitGoroutines(slack)
}

func (r *run) awaitGoroutines(patience time.Duration) {
	for {
		r.mu.Lock()
		left := r.goroutines + r.alive
		r.mu.Unlock()
		if left == 0 || !r.pace.pass(patience, r.activity, nil) {
			return
		}
	}
}
