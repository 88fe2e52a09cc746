package simulated

// sup has several ways to say one thing. The player varies them, by the plan and by what a run has done so far,
// so that a search tries them all. None changes the trace or the schedule of a sound supervisor.

import (
	"context"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
)

// route is one such way, or a set of them.
type route uint32

const (
	spelledOut    route = 1 << iota // defaults are given
	overrides                       // specs go through Child.With
	hiddenBackoff                   // only a child's start shows its back-off
	hiddenTypes                     // only its start shows that a pool's child is a supervisor

	// These are only for recorded runs.
	extras      // children name their modules, and are exclusive
	timeouts    // workers have a start timeout, which the slowest start just meets, or misses if it fails
	cleanErrors // workers end with errors that are listed as clean, or are joined to one
	nilErrors   // workers crash with a nil pointer for an error, and fail to start with nil
	labels      // pprof's
	noLogger
	panics       // the event handler and the logger each panic once, and so does a reload that fails
	ownRegistry  // the tree keeps its names itself
	staleNames   // a name is freed only once its next holder asks for that
	outlivesKill // sup is told that a killed process runs on for a while
	extraCalls   // supervisors get calls that they must refuse
	floods       // and, during a start, many that have been withdrawn
	slowHandler  // the event handler and Init seem to take time
	noHandler    // the run is played a second time, without one
	noInit       // nested supervisors have their flags and children in their spec
	funcs        // a pool's workers are made by FuncOf
	ownPanic     // a supervisor panics where it would have read a stop signal

	unrecorded = extras - 1
)

// routes are those of one run.
type routes struct {
	taken        route
	longestStart time.Duration // of any worker
	reloads      bool          // the plan has one
	workerPool   bool          // it has a pool of workers
}

func (r routes) has(some route) bool { return r.taken&some != 0 }

// chooseRoutes takes each route in about one plan of four, of those that it suits.
func (pl *player) chooseRoutes(plan faults.Plan) {
	const spread = 0x9e3779b97f4a7c15
	bits := uint64(len(plan.Steps)+len(plan.Tree.Children)<<8+plan.Tree.Intensity<<16) * spread
	bits = (bits ^ bits>>29) * spread
	r := &pl.routes
	if r.taken = route(bits>>40) & route(bits>>16); !pl.recording.on {
		r.taken &= unrecorded
	}
	if !pl.recording.possible {
		r.taken = 0
	}
	if r.has(panics | slowHandler) { // those are the handler's doing
		r.taken &^= noHandler
	}
	if r.has(ownPanic | extras) { // sup sees to its own panic, and holds a child back, only on such a runtime
		r.taken |= outlivesKill
	}
	if !pl.recording.on && !r.has(hiddenBackoff|hiddenTypes) {
		return
	}
	r.suit(plan.Tree)
	for i := range plan.Steps {
		step := &plan.Steps[i]
		if step.Spec != nil {
			r.suit(step.Spec)
		}
		switch step.Do {
		case faults.DoReload: // what is hidden changes only at the next start
			r.taken, r.reloads = r.taken&^(hiddenBackoff|noInit), true
		case faults.DoOutage:
			r.taken &^= funcs | noInit
		case faults.DoGetChildSpec:
			r.taken &^= hiddenTypes
		default:
		}
	}
	if r.reloads && r.workerPool { // a reload may change the type that is hidden
		r.taken &^= hiddenTypes
	}
	if r.has(hiddenTypes) { // such a supervisor would get a worker's timeout
		r.taken &^= timeouts
	}
}

// suit drops the routes that would change a run of this tree.
func (r *routes) suit(node *faults.Node) {
	if !r.has(timeouts | ownRegistry | funcs | hiddenTypes) {
		return
	}
	if node.Name != "" { // the scheduler cannot switch in sup's own registry
		r.taken &^= ownRegistry
	}
	for _, start := range node.OnStart {
		if start.Result == faults.StartHang || start.Call != faults.CallNobody {
			r.taken &^= timeouts
		}
		r.longestStart = max(r.longestStart, start.After)
	}
	for _, child := range node.Children {
		if r.suit(child); node.Strategy == model.Pool && child.Type == model.Worker {
			if r.workerPool = true; len(child.OnStart) > 0 { // a Func has started at once
				r.taken &^= funcs
			}
		}
	}
}

// cancellable is a context that could end, as far as sup can tell.
var cancellable, _ = context.WithCancel(context.Background())

func (pl *player) callContext() context.Context {
	if len(pl.calls.Used())%3 == 0 {
		return cancellable
	}
	return context.Background()
}

// instanceFor returns the id by which a call may name a pool's child in place of its process, or else 0.
// The two mean the same only if no restart can come between.
func (pl *player) instanceFor(c *call) sup.InstanceID {
	if p := pl.member(c.Instance); p != nil && len(pl.log.Events)%2 == 1 && pl.atRest(p, c.Step) {
		return pl.instances[p.start.Tag]
	}
	return 0
}

// atRest reports whether nothing can race the step about p whose event has just been logged.
func (pl *player) atRest(p *process, step *faults.Step) bool {
	if events := pl.log.Events; step.Race || pl.afterRace || events[len(events)-2].Kind != model.Quiet {
		return false
	}
	for ; p != nil; p = p.parent {
		if p.Ended { // orphans do not hold off quiet
			return false
		}
	}
	return true
}

func (pl *player) noteInstance(child *sup.ChildInfo) {
	if child.Process != nil {
		pl.instances[child.Process.Tag()] = child.Instance
	}
}
