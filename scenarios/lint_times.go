package scenarios

import (
	"math"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// wait is a sum of times, in nanoseconds as it can be beyond a Duration, with the longest of them and its cause.
type wait struct {
	total, longest float64
	what, path     string
}

const backoffDelay = "back-off"

func (w wait) plus(other wait) wait {
	total := w.total + other.total
	if other.longest > w.longest {
		w = other
	}
	w.total = total
	return w
}

func (w wait) times(n int) wait {
	w.total, w.longest = w.total*float64(n), w.longest*float64(n)
	return w
}

func longer(a, b wait) wait {
	if b.total > a.total {
		return b
	}
	return a
}

// restartTime is the least that some nodes take to start and to stop, by their scripts, at each restart.
type restartTime struct{ start, stop wait }

func (t restartTime) plus(other restartTime) restartTime {
	return restartTime{t.start.plus(other.start), t.stop.plus(other.stop)}
}

// timed is a node with its times.
type timed struct {
	located
	parent   *timed
	children []*timed

	restartTime               // with all below it
	own           wait        // its start script alone
	before, after restartTime // of the siblings that are restarted with it
}

func timesOf(node located, parent *timed) *timed {
	n := &timed{located: node, parent: parent, own: leastStart(node)}
	for _, child := range childrenOf([]located{node}) {
		n.children = append(n.children, timesOf(child, n))
	}
	var before, after restartTime
	for i, child := range n.children {
		last := n.children[len(n.children)-1-i]
		child.before, last.after = before, after
		before, after = before.plus(child.asSibling()), after.plus(last.asSibling())
	}
	switch {
	case n.Type == model.Worker:
		if n.stop = leastStop(node); !n.AsyncStart {
			n.start = n.own
		}
	case n.Links:
		n.start, n.stop = n.own.plus(before.start), leastStop(node)
	case n.Strategy == model.Pool:
		n.start = n.own
	default:
		n.start, n.stop = n.own.plus(before.start), before.stop
	}
	if n.Shutdown != model.Infinity {
		limit := float64(max(n.Shutdown, 0))
		n.stop.total, n.stop.longest = min(n.stop.total, limit), min(n.stop.longest, limit)
	}
	return n
}

// asSibling is nothing for a child that may not run again after a restart of its group.
func (n *timed) asSibling() restartTime {
	for _, start := range n.OnStart {
		if start.Result != faults.StartOK || start.Exit != "" {
			return restartTime{}
		}
	}
	if n.Restart == model.Temporary || n.Added() {
		return restartTime{}
	}
	return n.restartTime
}

func leastStart(n located) wait {
	least := n.StartAt(0).After
	for _, start := range n.OnStart {
		least = min(least, start.After)
	}
	if n.StartTimeout != 0 {
		least = min(least, n.StartTimeout)
	}
	return wait{float64(least), float64(least), "start", n.path}
}

// leastStop counts a stop that never ends as none, as worker-infinity tells of that.
func leastStop(n located) wait {
	least := time.Duration(math.MaxInt64)
	for i := range max(len(n.OnShutdown), 1) {
		if stop := n.StopAt(i); !stop.Hang || n.Shutdown == model.Infinity {
			least = min(least, stop.After)
		}
	}
	return wait{float64(least), float64(least), "stop", n.path}
}
