// Package advice lists the changes to a tree's settings that could mend a broken property, and spells them as the
// tree's owner would write them. It plays nothing: the harness finds out which of them help.
package advice

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// Change is one edit of a tree.
type Change struct {
	Apply func(tree *faults.Node)
	Words string
	// Cost orders changes by size. To double a number costs 1.
	Cost      float64
	Intensity bool // it raises one
}

// Setting is the values of one setting, from the smallest change to the largest.
// A larger one is taken to help wherever a smaller one does.
type Setting struct {
	Values int
	Change func(value int) Change
}

// The costs of changes that are not numbers. A back-off changes how a child fails, so any intensity comes before it.
const (
	orderCost    = 1.5
	restartCost  = 2
	strategyCost = 2.5
	backoffCost  = 20
)

// Failure is a broken property, with the run that shows it.
type Failure struct {
	Tree     *faults.Node
	Property property.Property
	Trace    *model.Trace
	GaveUp   []string // the paths of the supervisors that did so in the trace
	Language Language
}

// Settings lists those that may have a part in the failure. The limits can all be raised together,
// while the arrangements, which are orders and strategies, may undo each other.
func (f Failure) Settings() (limits, arrangements []Setting) {
	var list []Setting
	const most = 4 // their pairs grow with the square
	failing := f.failing()
	named := slices.Concat(f.nodePaths(f.Property.Paths()), failing)
	named = named[:min(len(named), most)]
	for _, path := range withAncestors(f.nodePaths(f.GaveUp)) {
		if !f.node(path).Links {
			list = append(list, f.intensity(path))
		}
	}
	list = append(list, f.shutdowns()...)
	for _, path := range withAncestors(named) {
		if n := f.node(path); n.Restart != model.Permanent && !n.Significant && !n.Replaced && n != f.Tree {
			list = append(list, single(f.set(path, "restart", model.Permanent.String(), restartCost, func(n *faults.Node) { n.Restart = model.Permanent })))
		}
	}
	if f.Language.hasBackoff() && len(f.Property.Faults) > 0 {
		list = append(list, f.backoff(failing))
	}
	return slices.DeleteFunc(list, func(s Setting) bool { return s.Values <= 0 }), f.arrangements(f.withDependencies(named))
}

func single(c Change) Setting { return Setting{1, func(int) Change { return c }} }

// killed lists the nodes that a supervisor killed in the run.
func (f Failure) killed() (list []string) {
	paths, faulted := f.Trace.Paths(), map[model.Proc]bool{}
	for i := range f.Trace.Events {
		e := &f.Trace.Events[i]
		if faulted[e.Proc] = faulted[e.Proc] || e.Kind == model.Faulted; e.Kind == model.Exited && e.Reason == model.ReasonKilled && !faulted[e.Proc] {
			list = append(list, paths[e.Proc])
		}
	}
	return f.nodePaths(list)
}

// failing lists the nodes that the faults hit, and then those that need one of them. As a worker starts after what it
// needs, one pass finds those that need it through others.
func (f Failure) failing() (paths []string) {
	for _, fault := range f.Property.Faults {
		paths = append(paths, fault.Path)
	}
	paths = f.nodePaths(paths)
	f.Tree.WalkPaths(f.Tree.ID, func(n *faults.Node, path string) {
		for _, needed := range f.nodePaths(slices.Concat(n.Needs, n.NeedsAtStart, n.EndsWith)) {
			if slices.ContainsFunc(paths, func(down string) bool { return property.Below(needed, down) }) && !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	})
	return paths
}

// nodePaths returns the path of each node that the paths name, once. A pool's instances are all its template.
func (f Failure) nodePaths(paths []string) (nodes []string) {
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		var ids []string
		for _, n := range property.Line(f.Tree, path) {
			ids = append(ids, n.ID)
		}
		if ids != nil {
			nodes = append(nodes, strings.Join(ids, "/"))
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

func (f Failure) node(path string) *faults.Node { return property.NodeAt(f.Tree, path) }

// withAncestors adds the supervisors above the paths, and puts children before their parents.
func withAncestors(paths []string) (all []string) {
	for _, path := range paths {
		for ; path != ""; path = path[:max(strings.LastIndexByte(path, '/'), 0)] {
			all = append(all, path)
		}
	}
	slices.SortFunc(all, func(a, b string) int { return cmp.Compare(b, a) })
	return slices.Compact(all)
}

// withDependencies adds the processes that those at the paths need, or are started by.
func (f Failure) withDependencies(paths []string) []string {
	for _, path := range withAncestors(paths) {
		n := f.node(path)
		paths = append(slices.Concat(paths, n.Needs, n.NeedsAtStart, n.EndsWith, n.EndsAtStop), n.StartedBy)
	}
	return f.nodePaths(paths)
}

// mostIntensity is the highest that is tried.
func (f Failure) mostIntensity() int { return max(1000, f.Property.Crashes(f.Tree)) }

func (f Failure) intensity(path string) Setting {
	old := f.node(path).Intensity
	return Setting{f.mostIntensity() - old, func(i int) Change {
		value := old + 1 + i
		c := f.set(path, "intensity", strconv.Itoa(value), math.Log2(float64(value+1)/float64(old+1)), func(n *faults.Node) { n.Intensity = value })
		c.Intensity = true
		return c
	}}
}

// RetriesRace reports whether a start failed in no time, for want of a name or of another process. Such a start is
// retried until the other has caught up, so only the schedule bounds how many restarts that takes.
func RetriesRace(trace *model.Trace) bool {
	began := map[model.Proc]time.Duration{}
	return slices.ContainsFunc(trace.Events, func(e model.Event) bool {
		if e.Kind == model.Starting {
			began[e.Proc] = e.At
		}
		return e.Kind == model.Started && e.At == began[e.Proc] && (e.Result == model.StartNameTaken || property.IsLost(e.Reason))
	})
}

// backoff has the children that fail wait between their restarts, for ever shorter times at most.
func (f Failure) backoff(paths []string) Setting {
	atBoot := slices.ContainsFunc(f.Property.Faults, func(fault property.Fault) bool { return fault.Boot })
	paths = slices.DeleteFunc(f.nodePaths(paths), func(path string) bool { return path == f.Tree.ID })
	const ms = time.Millisecond
	longest := []time.Duration{30000 * ms, 10000 * ms, 5000 * ms, 2000 * ms, 1000 * ms, 500 * ms, 100 * ms}
	return Setting{min(len(paths), 1) * len(longest), func(i int) Change {
		b := model.Backoff{Min: 100 * ms, Max: longest[i], Factor: 2, Forever: true, RetryFirstStart: atBoot}
		return f.setAll(paths, "backoff", f.Language.backoff(b), backoffCost, func(n *faults.Node) { n.Backoff = b })
	}}
}

func (f Failure) set(path, key, value string, cost float64, edit func(*faults.Node)) Change {
	return f.setAll([]string{path}, key, value, cost, edit)
}

func (f Failure) setAll(paths []string, key, value string, cost float64, edit func(*faults.Node)) Change {
	return Change{Cost: cost, Words: "for " + list(paths) + ", set `" + f.Language.setting(key, value) + "`", Apply: func(tree *faults.Node) {
		for _, path := range paths {
			edit(property.NodeAt(tree, path))
		}
	}}
}
