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
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/scenarios/internal/alike"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// The largest faults that are tried on a child. After enoughEvents, a fault is played under no further schedule.
const (
	mostCrashes   = 10_000
	longestOutage = time.Hour
	enoughEvents  = 50_000
)

// BreakingPoint is the least trouble at one child that brings the root down. Siblings with the same figures share one,
// and so do the children of alike siblings.
type BreakingPoint struct {
	Paths           []string // in the order of the tree
	Crashes, Outage endurance
	// Guesses lists the assumptions behind Crashes.NameTaken, at the first path, that the tree does not state.
	Guesses []string
	// Real is set by [Harness.CheckLive].
	Real *realKills
}

// endurance is how the root fared under one fault, in the run in which it ended soonest.
type endurance struct {
	Down      bool // the root ended
	Withstood bool // it did not, though the child was restarted for as long as the run went
	Forever   bool // it withstood an outage until the run only repeated itself
	NameTaken bool // a restart failed on a name that an orphan still held

	Crashes int           // that hit the child
	Outage  time.Duration // from the first crash to the beginning of the last start that failed
}

// BreakingPoints returns those of the children of a scenario's tree, riskiest first, and tells progress how many children
// are done. Each fault is played under so many schedules, from seed on, or under fewer if its runs are long.
// The result only counts the runs. If ctx ends, the points that were found come with its error.
func (h *Harness) BreakingPoints(ctx context.Context, s scenarios.Scenario, seed uint64, schedules int, progress func(done int)) ([]BreakingPoint, *Result, error) {
	if h.live() != nil {
		simulator, _ := simulated.New("sup")
		h = &Harness{Impl: simulator}
	}
	if info := h.Impl.Info(); !info.Scheduled {
		return nil, nil, refusal{fmt.Errorf("it has no properties, and its limits take hours to find on the real clock of %s; leave out --impl", info.Name)}
	}
	if err := h.checkTree(ctx, s); err != nil {
		return nil, nil, err
	}
	m := meter{w: h.newWorker(), given: s.Plan, seed: seed, schedules: schedules}
	defer m.w.close()
	type row struct {
		family          int
		crashes, outage endurance
	}
	var points []BreakingPoint
	index, rows, pointAt := alike.New(s.Tree), map[row]int{}, map[string]int{}
	for r := range property.Reduced(s.Tree, index) {
		at := pointAt[r.Twin]
		if r.Twin == "" {
			point := m.measure(ctx, r.Tree, r.Path)
			if m.err = cmp.Or(m.err, ctx.Err()); m.err != nil {
				break
			}
			key, known := row{index.Family(r.Path), point.Crashes, point.Outage}, false
			if at, known = rows[key]; !known {
				at, rows[key], points = len(points), len(points), append(points, point)
			}
		}
		pointAt[r.Path], points[at].Paths = at, append(points[at].Paths, r.Path)
		progress(len(pointAt))
	}
	slices.SortStableFunc(points, func(a, b BreakingPoint) int { return slices.Compare(a.safety(), b.safety()) })
	return points, &m.result, m.err
}

// safety orders points: by the crashes that end the root, then by the outage, and last come the children that stay down.
func (p BreakingPoint) safety() []int64 {
	rank := func(e endurance, size int64) int64 {
		switch {
		case e.Down:
			return size
		case e.Withstood:
			return math.MaxInt64 - 1
		}
		return math.MaxInt64
	}
	return []int64{min(rank(p.Crashes, int64(p.Crashes.Crashes)), math.MaxInt64-1), rank(p.Outage, int64(p.Outage.Outage))}
}

// meter plays a fault at its full size, and measures from the trace how much of it the root survived.
type meter struct {
	w         *worker
	given     faults.Plan
	seed      uint64
	schedules int
	shortest  time.Duration // the least time that the latest fault took to play
	guesses   []string      // behind the result of the latest fault
	result    Result
	err       error
}

// measure returns a point without its paths. It keeps only the figures that a table shows, so that points can be compared.
func (m *meter) measure(ctx context.Context, tree *faults.Node, path string) BreakingPoint {
	point := BreakingPoint{Crashes: m.crashes(ctx, tree, path)}
	if point.Crashes.Down && point.Crashes.NameTaken {
		point.Guesses = m.guesses
	} else if point.Crashes.NameTaken = false; !point.Crashes.Down && !point.Crashes.Withstood {
		point.Crashes = endurance{}
	}
	fault := property.Fault{Path: path, Outage: longestOutage}
	if e := m.weakest(ctx, tree, fault); e.Down || e.Withstood {
		point.Outage = endurance{Down: e.Down, Withstood: e.Withstood, Outage: e.Outage}
		point.Outage.Forever = e.Withstood && e.Outage == longestOutage && (scenarios.Property{}).Under(fault).Horizon(tree) <= longestOutage
	}
	return point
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
	plans := claim.FullForce(model.Dialect{}, tree)
	if late := withLateOrphans(tree, fault.Path); late != nil && fault.Crashes > 0 {
		plans = append(plans, claim.FullForce(model.Dialect{}, late)[0])
	}
	// Nothing is less than one crash, or than an outage of no time.
	settled := func() bool { return least.Down && least.size(fault) <= int64(min(fault.Crashes, 1)) }
	for _, plan := range plans {
		if settled() {
			break
		}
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
			if e := endured(run.Trace, tree, fault); first || e.Down && (!least.Down || e.size(fault) < least.size(fault)) {
				least, first, m.guesses = e, false, property.Guesses(tree, run.Trace)
			}
			events, m.shortest = events+len(run.Trace.Events), min(m.shortest, faultTime(run.Trace))
			return j.position+1 < max(m.schedules, len(phases)) && events < enoughEvents && !settled()
		}
		m.err = cmp.Or(m.err, s.run(ctx))
		m.result.Runs, m.result.Events = m.result.Runs+s.collector.runs, m.result.Events+s.collector.events
	}
	return least
}

// withLateOrphans returns a tree in which the workers that a crash at a path leaves behind end only after all else of that instant,
// or nil if they hold no name. That is the worst schedule, and a few random ones would seldom hit it.
// They are those below the path, and below any worker that does not wait for its children.
func withLateOrphans(tree *faults.Node, path string) *faults.Node {
	late, found := tree.Clone(), false
	crashed := property.NodeAt(late, path)
	late.WalkPaths(late.ID, func(top *faults.Node, path string) {
		if top != crashed && (!top.Links || len(top.EndsAtStop) > 0) || !slices.ContainsFunc(top.Children, holdsAnyName) {
			return
		}
		found = true
		for _, child := range top.Children {
			child.Walk(func(n *faults.Node) {
				if n.ActsAsWorker() && len(n.OnShutdown) <= 1 && n.StopAt(0) == (faults.Stop{}) {
					n.OnShutdown = []faults.Stop{{After: time.Nanosecond}}
					n.EndsAtStop = slices.DeleteFunc(n.EndsAtStop, func(other string) bool { return !n.Links && property.Below(other, path) }) // it would end that one early
				}
			})
		}
	})
	if !found {
		return nil
	}
	return late
}

func holdsAnyName(n *faults.Node) bool {
	return n.Name != "" || n.HoldsName() || slices.ContainsFunc(n.Children, holdsAnyName)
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

func endured(trace *model.Trace, tree *faults.Node, fault property.Fault) (r endurance) {
	paths, path := trace.Paths(), property.Instance(tree, fault.Path)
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
		case paths[e.Proc] != path, e.Kind == model.Faulted && !property.IsCrash(e):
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
