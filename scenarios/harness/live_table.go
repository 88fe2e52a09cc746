package harness

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/alike"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// So many children are checked on a live application, each with at most so many kills.
const (
	liveChildren = 20
	liveKills    = 1000
)

// realKills is what became of a live application when a child was killed again and again.
type realKills struct {
	Path string
	Runs int // 0 if no child of the row was running
	// Kills is the fewest that ended the root, which Times of the runs needed. If none did, it is how many hit the child.
	Kills, Times int
	Down         bool
	StaysDown    bool          // the child did not come back for all of the kills
	TooSlow      bool          // the run ended before all were played, or they were too far apart to contradict the simulator
	Took         time.Duration // from the first kill to the last
	Untried      int           // the row's other children that were not killed, numbered siblings aside
}

// Lower reports whether real kills ended the root sooner than the simulator does.
func (p BreakingPoint) Lower() bool {
	return p.Real != nil && p.Real.Down && (!p.Crashes.Down || p.Real.Kills < p.Crashes.Crashes)
}

var digits = regexp.MustCompile(`\d+`)

// CheckLive sets Real for the riskiest points of a simulated table. It kills each of their children in one run of h's live
// application, and the one that ends the root soonest in so many runs in all. It tells progress which child is next.
func (h *Harness) CheckLive(ctx context.Context, s scenarios.Scenario, points []BreakingPoint, runs int, progress func(path string)) error {
	index, left := alike.New(s.Tree), liveChildren
	for i := 0; i < len(points) && left > 0; i++ {
		p := &points[i]
		paths := h.distinctRunning(s.Tree, index, p.Paths)
		tried := paths[:min(len(paths), left)]
		fault := property.Fault{Crashes: liveKills / 10}
		if p.Crashes.Down { // more kills than predicted show how far off a prediction is that errs toward a failure
			fault.Crashes = min(max(2*p.Crashes.Crashes, 20), liveKills)
		}
		var least realKills
		for _, fault.Path = range tried {
			progress(fault.Path)
			if err := h.kill(ctx, s, fault, 1, &least); err != nil {
				return err
			}
		}
		if fault.Path = least.Path; len(tried) > 0 && !least.TooSlow {
			progress(fault.Path)
			if err := h.kill(ctx, s, fault, runs-1, &least); err != nil {
				return err
			}
		}
		if p.Crashes.Down && !least.Down && !least.StaysDown && least.Runs > 0 {
			least.TooSlow = least.TooSlow || outlastsAPeriod(s.Tree, least.Path, least.Took)
		}
		least.Untried = len(paths) - len(tried)
		p.Real, left = &least, left-len(tried)
	}
	return nil
}

// outlastsAPeriod reports whether a supervisor above a path may have forgotten the first of some kills by the last.
func outlastsAPeriod(tree *faults.Node, path string, took time.Duration) bool {
	line := property.Line(tree, path)
	return slices.ContainsFunc(line[:len(line)-1], func(n *faults.Node) bool { return took > n.Period })
}

// distinctRunning returns the paths that run in the application, with only the first of alike ones that differ in a number.
func (h *Harness) distinctRunning(tree *faults.Node, index alike.Index, paths []string) (distinct []string) {
	type kind struct {
		shape int
		path  string
	}
	seen := map[kind]bool{}
	for _, path := range paths {
		if k := (kind{index.Shape(path), digits.ReplaceAllString(path, "")}); !seen[k] && h.live().Runs(property.Instance(tree, path)) {
			distinct, seen[k] = append(distinct, path), true
		}
	}
	return distinct
}

// kill plays a fault at full force so many times, and enters each run.
func (h *Harness) kill(ctx context.Context, s scenarios.Scenario, fault property.Fault, runs int, least *realKills) error {
	s.Steps = scenarios.Property{Survives: s.Tree.ID}.Under(fault).FullForce(model.Dialect{}, s.Tree)[0].Steps
	sweep := h.newSweep(runs, func(int) job { return job{scenario: s, unjudged: true} })
	sweep.workers = 1
	sweep.see = func(_ job, run *Run) bool {
		e := endured(run.Trace, s.Tree, fault)
		one := realKills{Path: fault.Path, Runs: 1, Kills: e.Crashes, Times: 1, Down: e.Down, Took: faultTime(run.Trace)}
		one.TooSlow = !e.Down && (len(run.newFateReader().spans) < len(s.Steps) || run.Ending() != model.Finished)
		one.StaysDown = !e.Down && !one.TooSlow && e.Crashes < fault.Crashes
		least.enter(one)
		return true
	}
	return cmp.Or(sweep.run(ctx), ctx.Err())
}

// enter keeps the worse of the two for the tree. The runs are counted for one path.
func (r *realKills) enter(run realKills) {
	worse := r.Runs == 0 || run.Down && (!r.Down || run.Kills < r.Kills) || run.TooSlow && !r.Down
	if run.Path == r.Path {
		r.Runs++
		run.Runs = r.Runs
	}
	if worse {
		*r = run
	} else if run.Path == r.Path && run.Down == r.Down && run.Kills == r.Kills {
		r.Times++
	}
}
