package simulated

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// thread is what the simulator knows of a process.
type thread = sim.Process[driver.Message]

// player is the runtime of the tree, and its observer. All that it makes is reused by the next run.
type player struct {
	sim    sim.Sim[driver.Message]
	defect defect

	// These are made once, because each would be an allocation.
	options []sup.Option
	runFunc func(*thread) error
	init    func(context.Context) (sup.Spec, error)

	trace      model.Trace
	processes  arena[process] // by the id of their thread
	atlas      atlas
	blueprints arena[blueprint]
	calls      arena[call]
	names      registry
	underWay   []*process // those that may hold off quiet, and more
	recording  recording

	run
}

// run is the state that every run begins afresh.
type run struct {
	ctx       context.Context
	plan      faults.Plan
	tree      *blueprint
	top       *place // the root's
	root      *process
	launcher  *process
	lastStep  faults.Step // the stop that ends every plan
	lastProc  model.Proc
	startsAgo int // start attempts since the last step
	silence   silence
	delays    bool // some child has a back-off
	err       error

	waitEnd time.Duration // of the latest wait step
}

// The shared memory that an explorer must know of, besides each place's own.
const (
	outlineKey = iota // the order of the events that an outline shows
	namesKey
)

func newPlayer(d defect) *player {
	pl := &player{defect: d}
	pl.sim.MaxSteps = math.MaxInt // MaxStarts and the watch on silence end every run
	pl.names.player = pl
	pl.options = []sup.Option{sup.WithRuntime(pl), sup.WithLogger(nil), sup.WithRegistry(&pl.names)}
	pl.runFunc = func(t *thread) error { return pl.of(t).run(t) }
	pl.init = func(context.Context) (sup.Spec, error) { return pl.running().init() }
	pl.trace.Dialect = dialect
	return pl
}

func (pl *player) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	if plan.Tree == nil || plan.Tree.Type != model.Supervisor {
		return nil, errors.New("the plan has no supervisor at its root: make its Tree with faults.Supervisor")
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	pl.trace.Events, pl.underWay = pl.trace.Events[:0], pl.underWay[:0]
	pl.processes.reset()
	pl.atlas.reset()
	pl.blueprints.reset()
	pl.calls.reset()
	pl.names.reset()
	pl.recording.reset()

	plan.MaxStarts = cmp.Or(plan.MaxStarts, faults.DefaultMaxStarts)
	pl.run = run{ctx: ctx, plan: plan, top: pl.atlas.below(nil, plan.Tree.ID)}
	pl.tree = pl.compile(plan.Tree)
	pl.newProcess(conductor)
	// A deadlock can come only after the conductor has ended, among orphans that hang.
	if err := pl.sim.Run(choices, pl.runFunc); err != nil && !errors.Is(err, sim.ErrDeadlock) {
		return nil, err
	}
	if pl.err != nil {
		return nil, pl.err
	}
	return &pl.trace, nil
}

func (pl *player) Close() { pl.sim.Close() }

func (pl *player) of(t *thread) *process { return pl.processes.items[t.ID()] }

func (pl *player) running() *process { return pl.of(pl.sim.Running()) }

// log adds an event for the caller to fill in, before it logs another.
func (pl *player) log(kind model.Kind, proc model.Proc) *model.Event {
	pl.silence = silence{}
	pl.trace.Events = append(pl.trace.Events, model.Event{})
	e := &pl.trace.Events[len(pl.trace.Events)-1]
	e.At, e.Kind, e.Proc = pl.sim.Now(), kind, proc
	return e
}

// finish ends the run, and does not return.
func (p *process) finish(ending model.Ending) {
	p.player.log(model.Ended, 0).Ending = ending
	p.thread.Halt()
}
