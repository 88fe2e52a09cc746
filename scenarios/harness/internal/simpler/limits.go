package simpler

import (
	"slices"

	"github.com/supsim/supsim/faults"
)

// lowerLimits adds the edits that lower a large intensity or cap, and take out as many of the steps that fill it.
func (e *Edits) lowerLimits(d *draft) {
	e.lowerLimit(d, func(n *faults.Node) *int { return &n.Intensity }, faults.DoExit)
	e.lowerLimit(d, func(n *faults.Node) *int { return &n.MaxChildren }, faults.DoStartChild)
}

func (e *Edits) lowerLimit(d *draft, limit func(*faults.Node) *int, filler faults.Action) {
	const small = 3
	var large []int
	for i, n := range d.nodes {
		if *limit(n) > small {
			large = append(large, i)
		}
	}
	// A reload often repeats a limit, so they are also lowered together.
	together := [][]int{large}
	for i := 0; i < len(large) && len(large) > 1 && i < many; i++ {
		together = append(together, large[i:i+1])
	}
	for _, nodes := range together {
		most := 0
		for _, i := range nodes {
			most = max(most, *limit(d.nodes[i]))
		}
		for by := min(most, len(d.Steps)); by > 0; by /= 2 {
			for _, way := range []struct{ fromEnd, withWaits bool }{{false, true}, {true, true}, {false, false}} {
				e.add(func(d *draft) {
					for _, i := range nodes {
						*limit(d.nodes[i]) = max(*limit(d.nodes[i])-by, min(*limit(d.nodes[i]), 1))
					}
					d.dropSteps(filler, min(by, most-1), way.fromEnd, way.withWaits)
				})
			}
		}
	}
}

// dropSteps takes out n steps of one action, perhaps each with the wait that follows it.
func (d *draft) dropSteps(do faults.Action, n int, fromEnd, withWaits bool) {
	var left []int
	for i, step := range d.Steps {
		if step.Do == do && !d.dropped[i] {
			left = append(left, i)
		}
	}
	if fromEnd {
		slices.Reverse(left)
	}
	for _, i := range left[:min(n, len(left))] {
		if d.dropped[i] = true; withWaits && i+1 < len(d.Steps) && d.Steps[i+1].Do == faults.DoWait {
			d.dropped[i+1] = true
		}
	}
}
