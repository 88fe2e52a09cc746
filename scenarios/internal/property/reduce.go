package property

import (
	"iter"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Reduced yields the path of each node below the root, parents first, with a tree that behaves as the whole does under
// faults at that path alone. A pool's template stands for an instance.
//
// A sibling that only takes time to start and stop cannot be told from several that take that time together, so each
// row of those becomes one worker. Without this, to try every child of a tree would take quadratic time.
func Reduced(tree *faults.Node) iter.Seq2[string, *faults.Node] {
	return func(yield func(string, *faults.Node) bool) {
		reduce(tree, tree.ID, false, func(n *faults.Node) *faults.Node { return n }, yield)
	}
}

// reduce visits the children of n. Given a stand-in for n, whole returns the tree around it.
func reduce(n *faults.Node, path string, orphans bool, whole func(*faults.Node) *faults.Node, yield func(string, *faults.Node) bool) bool {
	orphans = orphans || mayBeKilled(n)
	before, kept := make([]cost, len(n.Children)+1), []int{} // the sum of the plain children before each, and the others
	for i, child := range n.Children {
		c, plain := costOf(child, orphans)
		if before[i+1] = before[i]; plain {
			before[i+1] = before[i].plus(c)
		} else {
			kept = append(kept, i)
		}
	}
	for i, child := range n.Children {
		around := func(standIn *faults.Node) *faults.Node {
			parent, next := *n, 0
			parent.Children = nil
			add := func(at int, node *faults.Node) {
				if c := (cost{before[at].start - before[next].start, before[at].stop - before[next].stop}); c != (cost{}) {
					parent.Children = append(parent.Children, c.worker(n.Children[next].ID))
				}
				if next = at + 1; node != nil {
					parent.Children = append(parent.Children, node)
				}
			}
			for _, k := range kept {
				if next <= i && i <= k {
					add(i, standIn)
				}
				if k != i {
					add(k, n.Children[k])
				}
			}
			if next <= i {
				add(i, standIn)
			}
			add(len(n.Children), nil)
			return whole(&parent)
		}
		if below := path + "/" + child.ID; !yield(below, around(child)) || !reduce(child, below, orphans, around, yield) {
			return false
		}
	}
	return true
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
func costOf(n *faults.Node, orphans bool) (c cost, plain bool) {
	const longest = 1000 * time.Hour // keeps sums from overflowing
	start, stop := n.StartAt(0), n.StopAt(0)
	c, plain = cost{start.After, stop.After}, len(n.OnStart) <= 1 && len(n.OnShutdown) <= 1 && !n.Significant && !n.Exclusive &&
		start == faults.Start{After: start.After} && stop == faults.Stop{After: stop.After, Reason: stop.Reason} &&
		(!orphans || n.Name == "" && !n.MaybeNamed)
	if n.AsyncStart {
		c.start = 0
	}
	for _, child := range n.Children {
		if !isPool(n) {
			below, alsoPlain := costOf(child, orphans || n.Shutdown == model.BrutalKill)
			c, plain = c.plus(below), plain && alsoPlain
		}
	}
	if n.Shutdown != model.Infinity && c.stop > 0 && c.stop >= time.Duration(n.Shutdown) {
		c.stop, plain = max(time.Duration(n.Shutdown), 0), plain && n.Type == model.Worker
	}
	return c, plain && max(c.start, c.stop) < longest && (n.Restart != model.Temporary || c == cost{})
}

// mayBeKilled reports whether a supervisor's stop may end in a kill, which leaves orphans.
func mayBeKilled(n *faults.Node) bool {
	if n.Shutdown == model.Infinity {
		return false
	}
	whole := *n
	whole.Shutdown, whole.Restart, whole.Significant = model.Infinity, model.Permanent, false
	c, plain := costOf(&whole, false)
	return !plain || c.stop >= time.Duration(n.Shutdown)
}
