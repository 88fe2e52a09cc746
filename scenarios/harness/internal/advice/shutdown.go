package advice

import (
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// Shutdown times are tried in tenths of a second up to a second, and then in seconds up to a day.
const shutdownTimes = 9 + 24*60*60

func shutdownTime(i int) model.Shutdown {
	if i < 9 {
		return model.Shutdown(time.Duration(i+1) * time.Second / 10)
	}
	return model.Shutdown(time.Duration(i-8) * time.Second)
}

// timeOf is how long a shutdown waits.
func timeOf(s model.Shutdown) float64 {
	if s == model.Infinity {
		return math.Inf(1)
	}
	return float64(max(s, 0))
}

// shutdowns lists the longer ones that would spare nodes a kill, or the shorter ones that would bound a stop.
func (f Failure) shutdowns() (list []Setting) {
	if limit := f.Property.StopsWithin; limit != 0 {
		return []Setting{f.shorterShutdowns(limit)}
	}
	slow := f.killed()
	if f.Property.Drains != "" { // a kill of a supervisor may hide one of its workers
		top := f.nodePaths(f.Property.Paths())[0]
		slow = slices.DeleteFunc(slow, func(path string) bool { return !property.Below(path, top) && !property.Below(top, path) })
		f.node(top).WalkPaths(top, func(n *faults.Node, path string) {
			if float64(n.StopAt(0).After) >= timeOf(n.Shutdown) {
				slow = append(slow, path)
			}
		})
	}
	workers := slices.DeleteFunc(f.nodePaths(slow), func(path string) bool { return !f.node(path).ActsAsWorker() })
	supervisors := slices.DeleteFunc(withAncestors(slow), func(path string) bool {
		n := f.node(path)
		return n.ActsAsWorker() || n.Shutdown == model.Infinity || n == f.Tree
	})
	if len(supervisors) > 0 {
		list = append(list, single(f.setAll(supervisors, "shutdown", f.Language.shutdown(model.Infinity), 1, func(n *faults.Node) { n.Shutdown = model.Infinity })))
	}
	return append(list, Setting{min(len(workers), 1) * shutdownTimes, func(i int) Change {
		return f.setShutdown(workers, shutdownTime(i), func(old float64) bool { return old < timeOf(shutdownTime(i)) })
	}})
}

// shorterShutdowns lowers the longest first.
func (f Failure) shorterShutdowns(limit time.Duration) Setting {
	var workers []string
	f.Tree.WalkPaths(f.Tree.ID, func(n *faults.Node, path string) {
		// A worker with a stop time is not cut short, as it would then be killed at every stop.
		if n.ActsAsWorker() && (len(n.OnShutdown) == 0 || n.StopAt(0).Hang) {
			workers = append(workers, path)
		}
	})
	values := 0
	for len(workers) > 0 && values < shutdownTimes && time.Duration(shutdownTime(values)) <= limit {
		values++
	}
	return Setting{values, func(i int) Change {
		value := shutdownTime(values - 1 - i)
		return f.setShutdown(workers, value, func(old float64) bool { return old > timeOf(value) })
	}}
}

// setShutdown gives a new value to those workers whose old one is picked.
func (f Failure) setShutdown(workers []string, value model.Shutdown, picked func(old float64) bool) Change {
	var paths []string
	var cost float64
	for _, path := range workers {
		if old := timeOf(f.node(path).Shutdown); picked(old) {
			paths, cost = append(paths, path), max(cost, min(math.Abs(math.Log2(timeOf(value)/old)), 2))
		}
	}
	return f.setAll(paths, "shutdown", f.Language.shutdown(value), cost, func(n *faults.Node) { n.Shutdown = value })
}
