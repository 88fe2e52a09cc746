package harness

import (
	"cmp"
	"context"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// So many rows of a table are checked on a live application, each with at most so many kills.
const (
	liveRows  = 10
	liveKills = 1000
)

// realKills is what became of a live application when the first path of a [BreakingPoint] was killed again and again.
type realKills struct {
	Runs int // 0 if the path was not running
	// Kills is the fewest that ended the root, which Times of the runs needed. If none did, it is the most that hit the child.
	Kills, Times int
	Down         bool
	StaysDown    bool // the child did not come back for all of the kills
}

// Lower reports whether real kills ended the root sooner than the simulator does.
func (p BreakingPoint) Lower() bool {
	return p.Real != nil && p.Real.Down && (!p.Crashes.Down || p.Real.Kills < p.Crashes.Crashes)
}

// CheckLive sets Real for the riskiest points of a simulated table, from so many runs of each on h's live application.
// It tells progress how many points are done.
func (h *Harness) CheckLive(ctx context.Context, s scenarios.Scenario, points []BreakingPoint, runs int, progress func(done int)) error {
	var chosen []*BreakingPoint
	for i := 0; i < len(points) && len(chosen) < liveRows; i++ {
		if p := &points[i]; h.live().Runs(property.Instance(s.Tree, p.Paths[0])) {
			chosen = append(chosen, p)
		} else {
			p.Real = new(realKills)
		}
	}
	for done, p := range chosen {
		progress(done)
		fault := property.Fault{Path: p.Paths[0], Crashes: liveKills / 10}
		if p.Crashes.Down { // more kills than predicted show how far off a prediction is that errs toward a failure
			fault.Crashes = min(max(2*p.Crashes.Crashes, 20), liveKills)
		}
		s.Steps = scenarios.Property{Survives: s.Tree.ID}.Under(fault).FullForce(model.Dialect{}, s.Tree)[0].Steps
		var seen []endurance
		sweep := h.newSweep(runs, func(int) job { return job{scenario: s, unjudged: true} })
		sweep.workers = 1
		sweep.see = func(_ job, run *Run) bool {
			seen = append(seen, endured(run.Trace, s.Tree, fault))
			return true
		}
		if err := cmp.Or(sweep.run(ctx), ctx.Err()); err != nil {
			return err
		}
		p.Real = summarizeKills(seen)
		p.Real.StaysDown = !p.Real.Down && p.Real.Kills < fault.Crashes
	}
	return nil
}

func summarizeKills(runs []endurance) *realKills {
	r := &realKills{Runs: len(runs), Down: slices.ContainsFunc(runs, func(e endurance) bool { return e.Down })}
	for _, e := range runs {
		switch {
		case e.Down != r.Down:
		case r.Times == 0 || r.Down && e.Crashes < r.Kills || !r.Down && e.Crashes > r.Kills:
			r.Kills, r.Times = e.Crashes, 1
		case e.Crashes == r.Kills:
			r.Times++
		}
	}
	return r
}
