package harness

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// The largest faults that are tried on a child. After enoughEvents, a fault is played under no further schedule.
const (
	mostCrashes   = 10_000
	longestOutage = time.Hour
	enoughEvents  = 50_000
)

// BreakingPoint is the least trouble at one child that brings the root down.
type BreakingPoint struct {
	Path            string
	Crashes, Outage endurance
}

// endurance is how the root fared under one fault, in the run in which it ended soonest.
type endurance struct {
	Down      bool // the root ended
	Withstood bool // it did not, though the child was restarted for as long as the run went
	NameTaken bool // a restart failed on a name that an orphan still held
	// Guesses lists the assumptions behind NameTaken that the tree does not state.
	Guesses []string

	Crashes int           // that hit the child
	Outage  time.Duration // from the first crash to the beginning of the last start that failed
}

// BreakingPoints calls found with the breaking point of each child of a scenario's tree, parents first. Each fault is
// played under so many schedules, from seed on, or under fewer if its runs are long. The result only counts the runs.
func (h *Harness) BreakingPoints(ctx context.Context, s scenarios.Scenario, seed uint64, schedules int, found func(BreakingPoint)) (*Result, error) {
	if info := h.Impl.Info(); !info.Scheduled {
		return nil, refusal{fmt.Errorf("it has no properties, and its limits take hours to find on the real clock of %s; leave out --impl", info.Name)}
	}
	if err := h.checkTree(ctx, s); err != nil {
		return nil, err
	}
	m := meter{w: h.newWorker(), given: s.Plan, seed: seed, schedules: schedules}
	defer m.w.close()
	for path, tree := range property.Reduced(s.Tree) {
		point := BreakingPoint{Path: path, Crashes: m.crashes(ctx, tree, path)}
		point.Outage = m.weakest(ctx, tree, property.Fault{Path: path, Outage: longestOutage})
		if err := cmp.Or(m.err, ctx.Err()); err != nil {
			return nil, err
		}
		found(point)
	}
	return &m.result, nil
}

// meter plays a fault at its full size, and measures from the trace how much of it the root survived.
type meter struct {
	w         *worker
	given     faults.Plan
	seed      uint64
	schedules int
	shortest  time.Duration // the least time that the latest fault took to play
	result    Result
	err       error
}

// crashes tries ever more of them, until the root is down, the child stays down, or the run only repeats itself.
func (m *meter) crashes(ctx context.Context, tree *faults.Node, path string) endurance {
	for count := 10; ; count *= 10 {
		fault := property.Fault{Path: path, Crashes: count}
		e := m.weakest(ctx, tree, fault)
		if e.Down || e.Crashes < count {
			return e
		}
		if count == mostCrashes || m.shortest > (scenarios.Property{}).Under(fault).Horizon(tree) {
			return endurance{Withstood: true, Crashes: mostCrashes}
		}
	}
}

func (m *meter) weakest(ctx context.Context, tree *faults.Node, fault property.Fault) (least endurance) {
	claim, first := scenarios.Property{Survives: tree.ID}.Under(fault), true
	m.shortest = math.MaxInt64
	for _, plan := range claim.FullForce(model.Dialect{}, tree) {
		plan.MaxStarts, plan.Defaults = m.given.MaxStarts, m.given.Defaults
		phases, events := []time.Duration{0}, 0
		s := m.w.h.newSweep(math.MaxInt, func(i int) job {
			return job{scenario: scenarios.Scenario{Plan: delayed(plan, phases[i%len(phases)])}, seed: m.seed + uint64(i), unjudged: true}
		})
		s.on, s.workers = m.w, 1
		s.see = func(j job, run *Run) bool {
			if j.position == 0 && m.w.countsSeconds(plan) {
				phases = slices.Insert(phasesOf(run.Trace), 0, 0)
			}
			if e := endured(run.Trace, fault); first || e.Down && (!least.Down || e.size(fault) < least.size(fault)) {
				least, first = e, false
				least.Guesses = property.Guesses(tree, run.Trace)
			}
			events, m.shortest = events+len(run.Trace.Events), min(m.shortest, faultTime(run.Trace))
			return j.position+1 < max(m.schedules, len(phases)) && events < enoughEvents
		}
		m.err = cmp.Or(m.err, s.run(ctx))
		m.result.Runs, m.result.Events = m.result.Runs+s.collector.runs, m.result.Events+s.collector.events
	}
	return least
}

// faultTime is the time from the first fault of a trace to its last.
func faultTime(trace *model.Trace) time.Duration {
	first, last := time.Duration(math.MaxInt64), time.Duration(0)
	for i := range trace.Events {
		if e := &trace.Events[i]; e.Kind == model.Faulted {
			first, last = min(first, e.At), e.At
		}
	}
	return max(last-first, 0)
}

func (e endurance) size(fault property.Fault) int64 {
	if fault.Outage > 0 {
		return int64(e.Outage)
	}
	return int64(e.Crashes)
}

func endured(trace *model.Trace, fault property.Fault) (r endurance) {
	paths := trace.Paths()
	var firstCrash, lastStart time.Duration
	for i := range trace.Events {
		e := &trace.Events[i]
		r.NameTaken = r.NameTaken || e.Kind == model.Started && e.Result == model.StartNameTaken
		switch {
		case e.Kind == model.Called && e.Call.Op == model.Stop:
			return r
		case e.Kind == model.Exited && e.Proc == 1:
			r.Down, r.Withstood = true, false
			return r
		case paths[e.Proc] != fault.Path:
		case e.Kind == model.Faulted && r.Crashes == 0:
			r.Crashes, firstCrash = 1, e.At
		case e.Kind == model.Faulted && fault.Outage == 0:
			r.Crashes++
		case e.Kind == model.Starting:
			lastStart = e.At
		case r.Crashes == 0 || fault.Outage == 0:
		case e.Kind == model.Started && e.Result == model.StartOK:
			r.Withstood = true
		case e.Kind == model.Started || e.Kind == model.Faulted: // a start has failed, or an async one crashes
			r.Withstood, r.Outage = false, min(lastStart-firstCrash, fault.Outage)
		}
		if e.Kind == model.Quiet && r.Withstood {
			r.Outage = fault.Outage
		}
	}
	r.Withstood = true // the run was cut off
	return r
}
