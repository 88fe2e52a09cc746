package inproc

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
)

// run is the state of one play. One lock guards it and the log, so the log's order is the order of the changes.
type run struct {
	library  Library
	features model.Features
	plan     faults.Plan
	pace     pace
	began    time.Time

	root        *Process
	stopRoot    context.CancelFunc
	callContext context.Context
	onEnd       func(model.Ending) // if set, it is called under the lock when the log has ended
	activity    chan struct{}      // wakes the driver
	over        chan struct{}      // closed when the log has ended
	abandoned   chan struct{}      // closed when the driver no longer waits for the library to wind down
	untraced    atomic.Int64       // processes

	mu         sync.Locker
	log        recorder.Recorder
	processes  []*Process // by their number in the trace, from 1
	held       []*call    // whose replies wait for the end of their supervisor
	alive      int
	goroutines int // that run this package's code
	err        error
}

func newRun(library Library, plan faults.Plan, pace pace) *run {
	r := &run{
		library: library, features: library.Info().Dialect.Features, plan: plan,
		mu: new(sync.Mutex), pace: pace, began: time.Now(),
		activity: make(chan struct{}, 1), over: make(chan struct{}), abandoned: make(chan struct{}),
	}
	r.log.Events = make([]model.Event, 0, 64)
	r.log.Reset(plan, r.now)
	return r
}

func (r *run) now() time.Duration { return time.Since(r.began) }

func (r *run) result() ([]model.Event, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Events, r.err
}

// process returns the process of a record, or nil for nil.
func (r *run) process(p *recorder.Process) *Process {
	if p == nil {
		return nil
	}
	return r.processes[p.Proc-1]
}

// wakeDriver follows every event.
func (r *run) wakeDriver() {
	select {
	case r.activity <- struct{}{}:
	default:
	}
}

// endLog also ends every script.
func (r *run) endLog(ending model.Ending) {
	if r.log.Over() {
		return
	}
	r.log.End(ending, "")
	if events := r.log.Events; len(events) > 1 && r.pace.exact && ending != model.CutOff {
		events[len(events)-1].At = events[len(events)-2].At // the time that the driver spent making sure is of no interest
	}
	r.logEnded(ending)
}

func (r *run) logEnded(ending model.Ending) {
	if r.onEnd != nil {
		r.onEnd(ending)
	}
	close(r.over)
}

// fail ends a run that has no trace to judge.
func (r *run) fail(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.abort(err)
}

// abort is fail for a caller that holds the lock.
func (r *run) abort(err error) {
	if !r.log.Over() {
		r.err = err
		r.endLog(model.CutOff)
	}
}

func (r *run) spawn(parent *Process, node *faults.Node, id string) *Process {
	p := &Process{run: r, node: node, done: make(chan struct{})}
	r.alive++
	if r.log.Over() || parent != nil && !parent.traced() {
		return p
	}
	if r.log.CutOff() {
		r.logEnded(model.CutOff)
		return p
	}
	var above *recorder.Place
	if parent != nil {
		above = parent.state.Place
	}
	r.processes = append(r.processes, p)
	r.log.Starting(&p.state, parent.record(), r.log.Below(above, id), node)
	r.wakeDriver()
	if node.Type == model.Supervisor {
		p.serving = make(chan struct{})
	} else {
		p.wake = make(chan struct{}, 1)
	}
	return p
}

// enter counts a goroutine that the end of the run waits for. The caller holds the lock.
func (r *run) enter() { r.goroutines++ }

func (r *run) leave() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.goroutines--; r.goroutines == 0 {
		r.wakeDriver()
	}
}

// record returns what the recorder knows of p, or nil for nil.
func (p *Process) record() *recorder.Process {
	if p == nil {
		return nil
	}
	return &p.state
}

// traced is false for a process that was started after the trace had ended, and for those below it.
func (p *Process) traced() bool { return p.state.Proc != 0 }
