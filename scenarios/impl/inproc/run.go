package inproc

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// run is the state of one play. One lock guards it and the log, so the log's order is the order of the changes.
type run struct {
	library  Library
	features model.Features
	plan     faults.Plan
	clock    clock.Clock
	pace     pace
	began    time.Time
	reach    reach

	root        *Process
	stopRoot    context.CancelFunc
	callContext context.Context
	activity    chan struct{} // wakes the driver
	over        chan struct{} // closed when the log is sealed
	abandoned   chan struct{} // closed when the driver no longer waits for the library to wind down
	ghosts      atomic.Int64

	mu         sync.Mutex
	events     []model.Event
	places     map[string]*place
	busy       map[*Process]struct{} // starting, stopping or doomed
	failed     map[*place]*Process   // those that may be in a delay
	calls      []*call
	lastProc   model.Proc
	lastSeq    int32
	alive      int
	starts     int // since the last step
	goroutines int // that run this package's code
	sealed     bool
	err        error
}

// place is what outlasts the processes at one path.
type place struct {
	path         string
	attempts     int
	latest       *Process // that started
	outageEnd    time.Duration
	reloaded     *faults.Node
	reloadResult faults.StartResult
}

func newRun(library Library, plan faults.Plan, c clock.Clock, pace pace) *run {
	return &run{
		library: library, features: library.Info().Dialect.Features, plan: plan,
		clock: c, pace: pace, began: c.Now(), reach: measure(plan),
		activity: make(chan struct{}, 1), over: make(chan struct{}), abandoned: make(chan struct{}),
		events: make([]model.Event, 0, 64), places: map[string]*place{},
		busy: map[*Process]struct{}{}, failed: map[*place]*Process{},
	}
}

func (r *run) now() time.Duration { return r.clock.Since(r.began) }

func (r *run) place(path string) *place {
	at := r.places[path]
	if at == nil {
		at = &place{path: path}
		r.places[path] = at
	}
	return at
}

func (r *run) log(e model.Event) {
	if r.sealed {
		return
	}
	e.At = r.now()
	r.events = append(r.events, e)
	r.poke()
}

func (r *run) poke() {
	select {
	case r.activity <- struct{}{}:
	default:
	}
}

// seal ends the log, and with it every script.
func (r *run) seal(ending model.Ending) {
	if r.sealed {
		return
	}
	r.log(model.Event{Kind: model.Ended, Ending: ending})
	if n := len(r.events); n > 1 && r.pace.exact() && ending != model.CutOff {
		r.events[n-1].At = r.events[n-2].At // the time that the driver spent making sure is of no interest
	}
	r.sealed = true
	close(r.over)
}

// fail ends a run that has no trace to judge.
func (r *run) fail(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.sealed {
		r.err = err
		r.seal(model.CutOff)
	}
}

func (r *run) spawn(parent *Process, node *faults.Node, id string) *Process {
	p := &Process{run: r, parent: parent, node: node, done: make(chan struct{})}
	r.alive++
	if r.starts >= cmp.Or(r.plan.MaxStarts, faults.DefaultMaxStarts) {
		r.seal(model.CutOff)
	}
	if r.sealed || parent != nil && parent.id == 0 {
		return p
	}
	path := id
	if parent != nil {
		path = parent.place.path + "/" + id
	}
	r.starts++
	r.lastProc++
	p.id, p.place = r.lastProc, r.place(path)
	p.start, p.stop = node.StartAt(p.place.attempts), node.StopAt(p.place.attempts)
	p.place.attempts++
	if node.Type == model.Supervisor {
		p.serving = make(chan struct{})
	} else {
		p.wake = make(chan struct{}, 1)
	}
	r.busy[p] = struct{}{}
	delete(r.failed, p.place)
	r.log(model.Event{Kind: model.Starting, Proc: p.id, By: parent.number(), ID: id, Spec: node.ChildSpec()})
	return p
}

// enter counts a goroutine that the end of the run waits for. The caller holds the lock.
func (r *run) enter() { r.goroutines++ }

func (r *run) leave() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.goroutines--; r.goroutines == 0 {
		r.poke()
	}
}

func (p *Process) number() model.Proc {
	if p == nil {
		return 0
	}
	return p.id
}
