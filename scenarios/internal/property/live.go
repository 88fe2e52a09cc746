package property

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Live returns as much of the property as crashes and kills of real workers can test, and says what is left untried.
// If ok is false, nothing can be tested. Runs reports whether the application has a process at a path.
func (p Property) Live(tree *faults.Node, runs func(path string) bool) (playable Property, untried []string, ok bool) {
	for _, path := range p.Paths() {
		if path = Instance(tree, path); !runs(path) {
			return p, []string{path + " is not running"}, false
		}
	}
	if p.underAnyFault() {
		for _, path := range p.Paths() {
			p.Faults = append(p.Faults, Fault{Path: path, Crashes: 1})
		}
		return p, []string{"without `under` it is claimed under outages and hangs too, which cannot be played"}, len(p.Faults) > 0
	}
	playable, playable.Faults = p, nil
	for _, f := range p.Faults {
		down := slices.DeleteFunc(f.targets(tree), runs)
		switch {
		case f.StartTime != 0: // without its slow starts, any run would be another claim's
			return p, []string{"start_takes cannot be played"}, false
		case f.Outage != 0:
			untried = append(untried, "an outage cannot be played")
		case len(down) > 0:
			untried = append(untried, down[0]+" is not running")
		default:
			playable.Faults = append(playable.Faults, f)
		}
	}
	if p.StopsWithin != 0 {
		if hanging := mayHang(nil, tree, tree.ID, runs); len(hanging) > 0 {
			untried = append(untried, fmt.Sprintf("workers that hang cannot be played, and %d have no on_shutdown, such as %s", len(hanging), hanging[0]))
		}
	}
	return playable, slices.Compact(untried), len(playable.Faults) > 0 || len(p.Faults) == 0 || p.aboutStops()
}

// mayHang appends the workers below a node whose hanging would hold up a stop.
func mayHang(paths []string, n *faults.Node, path string, runs func(string) bool) []string {
	for _, child := range n.Children {
		below := path + "/" + child.ID
		if child.ActsAsWorker() && len(child.OnShutdown) == 0 && child.Shutdown != model.BrutalKill && (isPool(n) || runs(below)) {
			paths = append(paths, below)
		}
		paths = mayHang(paths, child, below, func(path string) bool { return isPool(n) || runs(path) })
	}
	return paths
}
