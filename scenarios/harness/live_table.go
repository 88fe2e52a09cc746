package harness

import (
	"cmp"
	"context"
	"regexp"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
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
	// Kills is the fewest that ended the root, which Times of the runs needed. If none did, it is the most that hit the child.
	Kills, Times int
	Down         bool
	StaysDown    bool // the child did not come back for all of the kills
	Untried      int  // the row's other children that were not killed, numbered siblings aside
}

// Lower reports whether real kills ended the root sooner than the simulator does.
func (p BreakingPoint) Lower() bool {
	return p.Real != nil && p.Real.Down && (!p.Crashes.Down || p.Real.Kills < p.Crashes.Crashes)
}

var digits = regexp.MustCompile(`\d+`)

// CheckLive sets Real for the riskiest points of a simulated table. It kills each of their children in one run of h's live
// application, and the one that ends the root soonest in so many runs in all. It tells progress how many children are done.
func (h *Harness) CheckLive(ctx context.Context, s scenarios.Scenario, points []BreakingPoint, runs int, progress func(done int)) error {
	done := 0
	for i := 0; i < len(points) && done < liveChildren; i++ {
		p, families := &points[i], map[string]bool{}
		paths := slices.DeleteFunc(slices.Clone(p.Paths), func(path string) bool {
			family := digits.ReplaceAllString(path, "")
			skip := families[family] || !h.live().Runs(property.Instance(s.Tree, path))
			families[family] = families[family] || !skip
			return skip
		})
		untried := max(len(paths)-(liveChildren-done), 0)
		fault := property.Fault{Crashes: liveKills / 10}
		if p.Crashes.Down { // more kills than predicted show how far off a prediction is that errs toward a failure
			fault.Crashes = min(max(2*p.Crashes.Crashes, 20), liveKills)
		}
		var weakest string
		var seen []endurance
		for _, fault.Path = range paths[:len(paths)-untried] {
			one, err := h.kill(ctx, s, fault, 1)
			if err != nil {
				return err
			}
			if seen == nil || one[0].Down && (!seen[0].Down || one[0].Crashes < seen[0].Crashes) {
				weakest, seen = fault.Path, one
			}
			done++
			progress(done)
		}
		if fault.Path = weakest; seen != nil {
			more, err := h.kill(ctx, s, fault, runs-1)
			if seen = append(seen, more...); err != nil {
				return err
			}
		}
		p.Real = summarizeKills(seen)
		p.Real.Path, p.Real.Untried, p.Real.StaysDown = weakest, untried, !p.Real.Down && p.Real.Kills < fault.Crashes
	}
	return nil
}

// kill plays a fault at full force so many times.
func (h *Harness) kill(ctx context.Context, s scenarios.Scenario, fault property.Fault, runs int) (seen []endurance, err error) {
	s.Steps = scenarios.Property{Survives: s.Tree.ID}.Under(fault).FullForce(model.Dialect{}, s.Tree)[0].Steps
	sweep := h.newSweep(runs, func(int) job { return job{scenario: s, unjudged: true} })
	sweep.workers = 1
	sweep.see = func(_ job, run *Run) bool {
		seen = append(seen, endured(run.Trace, s.Tree, fault))
		return true
	}
	err = sweep.run(ctx)
	return seen, cmp.Or(err, ctx.Err())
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
