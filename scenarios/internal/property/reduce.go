package property

import (
	"iter"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/alike"
)

// Reduction stands in for a whole tree under faults at one path alone. A pool's template stands for an instance.
type Reduction struct {
	Path string
	Tree *faults.Node // behaves as the whole does
	// Twin, in place of Tree, is an earlier path at which a fault has the same effect, or among many alike siblings a worse one.
	Twin string
}

// Reduced yields a reduction for each node below the root, parents first.
//
// A sibling that only takes time to start and stop cannot be told from several that take that time together, so each
// row of those becomes one worker. Without this, to try every child of a tree would take quadratic time.
func Reduced(tree *faults.Node, index alike.Index) iter.Seq[Reduction] {
	return func(yield func(Reduction) bool) {
		reducer{index, yield}.reduce(tree, tree.ID, false, func(n *faults.Node) *faults.Node { return n })
	}
}

type reducer struct {
	index alike.Index
	yield func(Reduction) bool
}

// reduce visits the children of n. Given a stand-in for n, whole returns the tree around it.
func (r reducer) reduce(n *faults.Node, path string, orphans bool, whole func(*faults.Node) *faults.Node) bool {
	orphans = orphans || n.Links || r.mayBeKilled(n)
	row := r.siblingsOf(n, orphans)
	first := map[int]int{}  // by shape, among the siblings since the last one that makes position matter
	counts := map[int]int{} // by shape
	for _, child := range n.Children {
		counts[r.index.Shape(path+"/"+child.ID)]++
	}
	for i, child := range n.Children {
		below := path + "/" + child.ID
		shape := r.index.Shape(below)
		twin, found := first[shape]
		if !found {
			twin = i
		}
		if !row.vanishes(i) {
			first = map[int]int{}
		}
		// Alike neighbours that take no time are all stopped and started at one instant, except under rest_for_one.
		// Those that take time differ only in that a later one fails later in a restart of their supervisor,
		// so of many the first, which is the weakest, stands for all.
		if row.vanishes(i) || n.Strategy != model.RestForOne && steady(child, counts[shape] >= many) {
			first[shape] = twin
		}
		if twin != i {
			if !r.twins(child, below, n.Children[twin], path+"/"+n.Children[twin].ID) {
				return false
			}
			continue
		}
		around := func(standIn *faults.Node) *faults.Node { return whole(row.around(i, standIn)) }
		if !r.yield(Reduction{Path: below, Tree: around(child)}) || !r.reduce(child, below, orphans, around) {
			return false
		}
	}
	return true
}

// twins pairs the nodes of two subtrees of one shape.
func (r reducer) twins(n *faults.Node, path string, twin *faults.Node, twinPath string) bool {
	more := r.yield(Reduction{Path: path, Twin: twinPath})
	for i, child := range n.Children {
		more = more && r.twins(child, path+"/"+child.ID, twin.Children[i], twinPath+"/"+twin.Children[i].ID)
	}
	return more
}

// many is the number of alike siblings from which a lower bound for each is better than a row for each.
const many = 8

// steady reports whether a subtree starts and stops in the same way each time: at once, unless it may take time.
func steady(n *faults.Node, mayTakeTime bool) bool {
	start, stop := n.StartAt(0), n.StopAt(0)
	if mayTakeTime {
		start.After, stop.After = 0, 0
	}
	return len(n.OnStart) <= 1 && len(n.OnShutdown) <= 1 && !n.HasBackoff() && stop == faults.Stop{Reason: stop.Reason} &&
		(start == faults.Start{} || start == faults.Start{Result: faults.StartIgnore}) &&
		!slices.ContainsFunc(n.Children, func(child *faults.Node) bool { return !steady(child, mayTakeTime) })
}

// siblings is the children of one supervisor.
type siblings struct {
	parent *faults.Node
	before []cost // the sum of the plain children before each
	kept   []int  // the children that are not plain
}

func (r reducer) siblingsOf(parent *faults.Node, orphans bool) siblings {
	s := siblings{parent: parent, before: make([]cost, len(parent.Children)+1)}
	for i, child := range parent.Children {
		c, plain := r.costOf(child, orphans)
		if s.before[i+1] = s.before[i]; plain {
			s.before[i+1] = s.before[i].plus(c)
		} else {
			s.kept = append(s.kept, i)
		}
	}
	return s
}

// vanishes reports whether a child leaves no trace in the reductions of its siblings.
func (s siblings) vanishes(i int) bool {
	_, kept := slices.BinarySearch(s.kept, i)
	return !kept && s.before[i] == s.before[i+1]
}

// around returns the parent with a stand-in for one child, and with the others reduced.
func (s siblings) around(i int, standIn *faults.Node) *faults.Node {
	parent, all, next := *s.parent, s.parent.Children, 0
	parent.Children = nil
	add := func(at int, node *faults.Node) {
		if c := (cost{s.before[at].start - s.before[next].start, s.before[at].stop - s.before[next].stop}); c != (cost{}) {
			parent.Children = append(parent.Children, c.worker(all[next].ID))
		}
		if next = at + 1; node != nil {
			parent.Children = append(parent.Children, node)
		}
	}
	for _, k := range s.kept {
		if next <= i && i <= k {
			add(i, standIn)
		}
		if k != i {
			add(k, all[k])
		}
	}
	if next <= i {
		add(i, standIn)
	}
	add(len(all), nil)
	return &parent
}

// cost is how long something takes to start and to stop.
type cost struct{ start, stop time.Duration }

func (c cost) plus(other cost) cost { return cost{c.start + other.start, c.stop + other.stop} }

func (c cost) worker(id string) *faults.Node {
	n := faults.Worker(id)
	n.Shutdown, n.OnStart, n.OnShutdown = model.Infinity, []faults.Start{{After: c.start}}, []faults.Stop{{After: c.stop}}
	return n
}

// costOf reports whether a node that no fault hits does nothing but take time, the same at each restart.
// With orphans, a supervisor above it may be killed, and then its name matters.
func (r reducer) costOf(n *faults.Node, orphans bool) (c cost, plain bool) {
	const longest = 1000 * time.Hour // keeps sums from overflowing
	start, stop := n.StartAt(0), n.StopAt(0)
	c, plain = cost{start.After, stop.After}, len(n.OnStart) <= 1 && len(n.OnShutdown) <= 1 && !n.Significant && !n.Exclusive &&
		start == faults.Start{After: start.After} && stop == faults.Stop{After: stop.After, Reason: stop.Reason} &&
		(!orphans || n.Name == "" && !n.MaybeNamed) && !r.index.Tied(n) && !n.Links
	if n.AsyncStart {
		c.start = 0
	}
	for _, child := range n.Children {
		if !isPool(n) || child.Added() || depends(child) {
			below, alsoPlain := r.costOf(child, orphans || n.Shutdown == model.BrutalKill)
			c, plain = c.plus(below), plain && alsoPlain
		}
	}
	if n.Shutdown != model.Infinity && c.stop > 0 && c.stop >= time.Duration(n.Shutdown) {
		c.stop, plain = max(time.Duration(n.Shutdown), 0), plain && n.Type == model.Worker
	}
	return c, plain && max(c.start, c.stop) < longest && (n.Restart != model.Temporary && !n.Added() || c == cost{})
}

// mayBeKilled reports whether a supervisor's stop may end in a kill, which leaves orphans.
func (r reducer) mayBeKilled(n *faults.Node) bool {
	if n.Shutdown == model.Infinity {
		return false
	}
	whole := *n
	whole.Shutdown, whole.Restart, whole.Significant = model.Infinity, model.Permanent, false
	whole.StartedBy, whole.Instances = "", 0
	c, plain := r.costOf(&whole, false)
	return !plain || c.stop >= time.Duration(n.Shutdown)
}
