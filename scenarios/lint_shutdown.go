package scenarios

import (
	"math"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// longestShutdown is the longest that a supervisor waits for its children: one after another, or in a pool all at once.
func longestShutdown(n *faults.Node) (total model.Shutdown) {
	for _, child := range n.Children {
		switch limit := stopTime(child); {
		case limit == model.Infinity, limit > math.MaxInt64-total:
			return model.Infinity
		case n.Strategy == model.Pool:
			total = max(total, limit)
		default:
			total += limit
		}
	}
	return total
}

func stopTime(n *faults.Node) model.Shutdown {
	switch {
	case n.Shutdown == model.BrutalKill:
		return 0
	case n.Type == model.Worker:
		return n.Shutdown
	}
	needed := longestShutdown(n)
	if needed == model.Infinity || (n.Shutdown != model.Infinity && n.Shutdown < needed) {
		return n.Shutdown
	}
	return needed
}
