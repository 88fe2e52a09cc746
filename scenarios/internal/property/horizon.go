package property

import (
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Horizon is the longest outage that is worth playing. A supervisor remembers only one period, and a back-off stops
// growing, so a tree that has lasted this long only repeats itself. The margins let each level go round several times.
func (p Property) Horizon(tree *faults.Node) time.Duration {
	const periods, restarts = 4, 16
	var memory float64 // in nanoseconds; it can be beyond a Duration
	for _, f := range p.Faults {
		line := Line(tree, f.Path)
		for i, n := range slices.Backward(line) {
			memory += float64(n.Period+time.Second) + float64(n.Backoff.Max)
			if b := n.Backoff; b.Factor > 1 {
				memory += float64(b.Max) / (b.Factor - 1) // the sum of the shorter delays
			}
			// Another fault could restart a supervisor further up, whose start this one would then fail.
			if len(p.Faults) == 1 && i > 0 && absorbs(line[i-1], n) {
				break
			}
		}
	}
	const longest = 1 << 62
	return time.Duration(min(periods*memory+restarts*p.restartTime(p.withStartTimes(tree)), longest)).Round(time.Second)
}

// absorbs reports whether a supervisor restarts a child alone and without counting, so that no period from there up
// plays a part in the child's failures.
func absorbs(sup, child *faults.Node) bool {
	return child.Backoff.Forever && (sup.Strategy == model.OneForOne || sup.Strategy == model.Pool)
}

// restartTime bounds how long it takes to stop and start a node, once for each entry of its scripts.
func (p Property) restartTime(n *faults.Node) (total float64) {
	for _, start := range n.OnStart {
		total += float64(start.After)
	}
	slow := n.HoldsName() || p.StopsWithin != 0 // a search may give it a stop script
	for _, stop := range n.OnShutdown {
		total, slow = total+float64(stop.After), slow || stop.Hang
	}
	if slow && n.ActsAsWorker() {
		total += float64(max(n.Shutdown, 0))
	}
	for _, child := range n.Children {
		total += p.restartTime(child)
	}
	return total
}
