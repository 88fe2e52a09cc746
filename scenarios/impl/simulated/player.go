package simulated

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// thread is what the simulator knows of a process.
type thread = sim.Process[driver.Message]

// player is the runtime of the tree, and its observer. All that it makes is reused by the next run.
type player struct {
	sim       sim.Sim[driver.Message]
	defect    defect
	onLongRun func()

	// These are made once, because each would be an allocation.
	options     []sup.Option
	runFunc     func(*thread) error
	reactFunc   func(*thread, *sim.Message[driver.Message]) sim.Reaction
	settledFunc func(time.Duration) (time.Duration, bool)
	init        func(context.Context) (sup.Spec, error)
	now         func() time.Duration

	trace      model.Trace
	log        recorder.Recorder
	processes  recorder.Arena[process] // by the id of their thread
	members    []*process              // by their number in the trace, from 1
	blueprints recorder.Arena[blueprint]
	reloads    map[*faults.Node]*blueprint
	instances  map[any]sup.InstanceID // by the tag that the processes of one child share
	calls      recorder.Arena[call]
	names      registry
	watchers   map[*recorder.Place][]*process // the workers that end with the process at a place

	run
}

// run is the state that every run begins afresh.
type run struct {
	ctx               context.Context
	tree              *blueprint
	top               *recorder.Place // the root's
	root              *process
	launcher          *process
	played            int  // how many steps
	stuck             bool // the tree can never become quiet
	racing, afterRace bool // the latest step does not wait for quiet; nor did the one before it
	silence           silence
	delays            bool // some child has a back-off
	window            window
	abandons          bool       // some child is exclusive
	needsStacks       bool       // a worker may have to wait in the midst of its start or its end
	remnants          int        // that have yet to return
	additions         *additions // nil if no child is added by another
	err               error
}

// The shared memory that an explorer must know of, besides each place's own.
const (
	outlineKey = iota // the order of the events that an outline shows
	namesKey
	additionsKey
)

// An explorer knows the latest process at a place by one key, and what decides a start or a reload by another.
func latestKey(at *recorder.Place) uint64 { return at.Key }
func scriptKey(at *recorder.Place) uint64 { return ^at.Key }

func newPlayer(d defect) *player {
	pl := &player{defect: d, reloads: map[*faults.Node]*blueprint{}, instances: map[any]sup.InstanceID{}, watchers: map[*recorder.Place][]*process{}}
	pl.now, pl.settledFunc = pl.sim.Now, pl.settled
	pl.sim.MaxSteps = math.MaxInt // MaxStarts and the watch on silence end every run
	pl.names.player = pl
	pl.options = []sup.Option{sup.WithRuntime(pl), sup.WithLogger(nil), sup.WithRegistry(&pl.names)}
	pl.runFunc = func(t *thread) error { return pl.of(t).run(t) }
	pl.reactFunc = func(t *thread, m *sim.Message[driver.Message]) sim.Reaction { return pl.of(t).react(m) }
	pl.init = func(context.Context) (sup.Spec, error) { return pl.running().init() }
	pl.trace.Dialect = translate.Dialect
	return pl
}

func (pl *player) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	if plan.Tree == nil || plan.Tree.Type != model.Supervisor {
		return nil, errors.New("the plan has no supervisor at its root: make its Tree with faults.Supervisor")
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	pl.log.Reset(plan, pl.now)
	pl.members = pl.members[:0]
	clear(pl.reloads)
	clear(pl.watchers)
	if len(pl.instances) > 16 {
		pl.instances = map[any]sup.InstanceID{} // clearing a map costs as much as it has ever held
	}
	clear(pl.instances)
	pl.processes.Reset()
	pl.blueprints.Reset()
	pl.calls.Reset()
	pl.names.reset()

	pl.run = run{ctx: ctx, top: pl.log.Below(nil, plan.Tree.ID), window: windowOf(plan)}
	used := plan.Extensions()
	if pl.abandons = slices.Contains(used, "exclusive"); slices.Contains(used, "started_by") {
		pl.additions = newAdditions()
	}
	pl.needsStacks = pl.abandons || pl.additions != nil || slices.Contains(used, "needs")
	if pl.trace.Dialect.Grain = 0; pl.window != exactWindow {
		pl.trace.Dialect.Grain = time.Second
	}
	pl.tree = pl.compile(plan.Tree, false)
	pl.newProcess(stepDriver)
	// A deadlock can come only after the step driver has ended, among orphans that hang.
	if err := pl.sim.Run(choices, pl.runFunc); err != nil && !errors.Is(err, sim.ErrDeadlock) {
		return nil, err
	}
	if pl.err != nil {
		return nil, pl.err
	}
	pl.trace.Events = pl.log.Events
	return &pl.trace, nil
}

func (pl *player) Close() { pl.sim.Close() }

// startTree is the launcher's work. The trace has its outcome.
func (pl *player) startTree() {
	_, _ = sup.Start(context.Background(), pl.tree.shell, pl.options...)
	if pl.root == nil {
		pl.log.Starting(&pl.launcher.life, nil, pl.top, pl.tree.node)
		pl.log.NotStarted(&pl.launcher.life, model.StartError, "Start spawned no process")
	}
}

func (pl *player) of(t *thread) *process { return pl.processes.Used()[t.ID()] }

func (pl *player) running() *process { return pl.of(pl.sim.Running()) }

// member returns the process of a record, or nil for nil.
func (pl *player) member(p *recorder.Process) *process {
	if p == nil {
		return nil
	}
	return pl.members[p.Proc-1]
}

// finish ends the run, and does not return.
func (p *process) finish(ending model.Ending) {
	p.player.log.End(ending, "")
	p.thread.Halt()
}
