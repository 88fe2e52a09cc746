package scenarios

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// shortShutdown warns of a worker whose stop script takes longer than it is given.
func (l *linter) shortShutdown(n *faults.Node, path string) {
	i := slices.IndexFunc(n.OnShutdown, func(s faults.Stop) bool { return s.Hang || s.After > time.Duration(max(n.Shutdown, 0)) })
	if i < 0 || n.Shutdown == model.Infinity {
		return
	}
	takes, fix := "never ends", "have it obey the signal to stop"
	if stop := n.OnShutdown[i]; !stop.Hang {
		takes = "takes " + spelling.Duration(stop.After)
		fix = "give it a shutdown of over " + spelling.Duration(stop.After)
	}
	gist := fmt.Sprintf(" is killed before it has stopped: its shutdown is %s, and its stop %s; %s", shutdownText(n.Shutdown), takes, fix)
	l.warnings = append(l.warnings, finding{Warning{Check: "short-shutdown", Path: path, Message: n.ID + gist}, gist})
}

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
	case n.ActsAsWorker():
		return n.Shutdown
	}
	needed := longestShutdown(n)
	if needed == model.Infinity || (n.Shutdown != model.Infinity && n.Shutdown < needed) {
		return n.Shutdown
	}
	return needed
}
