package property

import (
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
)

// Covers reports whether the property of a tree is claimed for a plan: one that keeps the tree's scripts,
// and has no fault beyond the property's.
func (p Property) Covers(tree *faults.Node, plan faults.Plan) bool {
	given, kept := p.withStartTimes(tree), true
	orphans := map[*faults.Node]bool{}
	for _, n := range p.namedOrphans(given) {
		orphans[n] = true
	}
	scripted := map[*faults.Node]int{} // the crashes in each node's start script
	eachPair(plan.Tree, given, func(played, given *faults.Node) {
		anyStart := p.underAnyFault() && len(given.OnStart) == 0
		anyStop := (p.underAnyFault() || p.StopsWithin != 0 || orphans[given]) && len(given.OnShutdown) == 0
		for i := range max(len(played.OnStart), len(given.OnStart), len(played.OnShutdown), len(given.OnShutdown)) {
			start, want := played.StartAt(i), given.StartAt(i)
			if want.Exit == "" && start.Exit != "" && !start.Exit.Clean() && 0 < i && i < len(played.OnStart)-1 {
				start.Exit, scripted[given] = "", scripted[given]+1
			}
			kept = kept && (anyStart || start == want) && (anyStop || played.StopAt(i) == given.StopAt(i))
		}
	})
	return kept && (p.underAnyFault() || p.coversSteps(given, plan.Steps, scripted))
}

func (p Property) coversSteps(tree *faults.Node, steps []faults.Step, scripted map[*faults.Node]int) bool {
	type place struct {
		path string
		boot bool
	}
	crashes, outages := map[string]int{}, map[place][]time.Duration{}
	for _, f := range p.Faults {
		for _, path := range f.targets(tree) {
			if !f.Boot {
				crashes[path] += max(f.Crashes, 1)
			}
			if at := (place{path, f.Boot}); f.Outage > 0 {
				outages[at] = append(outages[at], f.Outage)
				slices.Sort(outages[at])
			}
		}
	}
	for _, f := range p.Faults {
		n := NodeAt(tree, f.Path)
		if crashes[f.Path] -= scripted[n]; crashes[f.Path] < 0 {
			return false
		}
		delete(scripted, n)
	}
	// A claim about a pool's child is not broken by never starting it.
	if len(scripted) > 0 || len(startInstances(tree, p.Paths(), steps)) > 0 {
		return false
	}
	// These claims are about a tree that has come to rest after its faults.
	if last := len(steps) - 1; last >= 0 && steps[last].Race && (p.Recovers != "" || p.Stops != "") {
		return false
	}
	return !slices.ContainsFunc(steps, func(s faults.Step) (beyond bool) {
		switch s.Do {
		case faults.DoExit, faults.DoKill:
			crashes[s.Path]--
			return crashes[s.Path] < 0 || s.Do == faults.DoExit && s.Reason.Clean()
		case faults.DoOutage:
			at := place{s.Path, s.AtBoot}
			i, _ := slices.BinarySearch(outages[at], s.For)
			if i == len(outages[at]) {
				return true
			}
			outages[at] = slices.Delete(outages[at], i, i+1)
			return false
		case faults.DoStartChild:
			return s.Spec != nil
		case faults.DoStop:
			return s.Path != tree.ID
		case faults.DoWait, faults.DoWhichChild, faults.DoWhichChildren, faults.DoCountChildren, faults.DoGetChildSpec:
			return false
		default:
			return true
		}
	})
}
