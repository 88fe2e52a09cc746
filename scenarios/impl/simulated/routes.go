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
type route uint16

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

	unrecorded = extras - 1
)

// routes are those of one run.
type routes struct {
	taken        route
	longestStart time.Duration // of any worker
}

func (r routes) has(some route) bool { return r.taken&some != 0 }

// chooseRoutes takes each route in about one plan of four, of those that it suits.
func (pl *player) chooseRoutes(plan faults.Plan) {
	const spread = 0x9e3779b97f4a7c15
	bits := uint64(len(plan.Steps)+len(plan.Tree.Children)<<8+plan.Tree.Intensity<<16) * spread
	bits = (bits ^ bits>>29) * spread
	r := &pl.routes
	if r.taken = route(bits>>48) & route(bits>>32); !pl.recording.on {
		r.taken &= unrecorded
	}
	if !pl.recording.possible {
		r.taken = 0
	}
	if r.has(extras) { // an exclusive child would wait for the abandoned run
		r.taken &^= outlivesKill
	}
	if !r.has(hiddenBackoff | hiddenTypes | timeouts | ownRegistry) {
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
			r.taken &^= hiddenBackoff | hiddenTypes
		case faults.DoGetChildSpec:
			r.taken &^= hiddenTypes
		default:
		}
	}
	if r.has(hiddenTypes) { // such a supervisor would get a worker's timeout
		r.taken &^= timeouts
	}
}

// suit drops the routes that would change a run of this tree.
func (r *routes) suit(node *faults.Node) {
	if !r.has(timeouts | ownRegistry) {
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
		r.suit(child)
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
	events := pl.log.Events
	if c.Instance == nil || len(events)%2 == 0 || c.Step.Race || pl.afterRace || events[len(events)-2].Kind != model.Quiet {
		return 0
	}
	p := pl.member(c.Instance)
	for above := p; above != nil; above = above.parent {
		if above.Ended { // orphans do not hold off quiet
			return 0
		}
	}
	return pl.instances[p.start.Tag]
}

func (pl *player) noteInstance(child *sup.ChildInfo) {
	if child.Process != nil {
		pl.instances[child.Process.Tag()] = child.Instance
	}
}
