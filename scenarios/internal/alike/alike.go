// Package alike finds the siblings of a tree that differ only in ids and names, and spells many paths as one,
// so that a report can say a thing once.
package alike

import (
	"fmt"
	"strconv"

	"github.com/supsim/supsim/faults"
)

// Index knows the subtrees of one tree by their paths.
type Index struct {
	shapes   map[string]int
	families map[string]int
	tied     map[*faults.Node]bool
}

// New indexes a tree in linear time.
func New(tree *faults.Node) Index {
	x := Index{map[string]int{}, map[string]int{}, map[*faults.Node]bool{}}
	sites, shapes, holders := sitesOf(tree), numbering[string]{}, map[string]int{}
	tree.Walk(func(n *faults.Node) { holders[n.Name]++ })
	var shapeOf func(n *faults.Node, path string) int
	shapeOf = func(n *faults.Node, path string) int {
		own := *n // a copy, so that a new field counts without being listed here
		for _, paths := range own.Dependencies() {
			*paths = nil
		}
		own.ID, own.Children, own.Needs = "", nil, sites[path].ties
		if n.StartedBy != "" {
			own.StartedBy = strconv.Itoa(sites[path].addedFrom)
		}
		if len(sites[path].ties) > 0 {
			x.tied[n] = true
		}
		if n.Name != "" && holders[n.Name] == 1 {
			own.Name = "/" // a name matters only where two processes ask for it
		}
		text := fmt.Appendf(nil, "%#v", own)
		for _, child := range n.Children {
			text = fmt.Append(text, " ", shapeOf(child, path+"/"+child.ID))
		}
		x.shapes[path] = shapes.of(string(text))
		return x.shapes[path]
	}
	shapeOf(tree, tree.ID)

	families := numbering[[2]int]{}
	var descend func(n *faults.Node, path string)
	descend = func(n *faults.Node, path string) {
		family := families.of([2]int{x.families[path], x.shapes[path]})
		for _, child := range n.Children {
			x.families[path+"/"+child.ID] = family
			descend(child, path+"/"+child.ID)
		}
	}
	descend(tree, tree.ID)
	return x
}

// Shape is the same for two siblings if their subtrees differ only in ids and names, and are tied to the rest of the tree alike.
func (x Index) Shape(path string) int { return x.shapes[path] }

// Family is the same for siblings, and for the children of nodes of one family and shape.
func (x Index) Family(path string) int { return x.families[path] }

// Tied reports whether a node needs or is needed by another, or adds or is added by one that is no supervisor of it.
func (x Index) Tied(n *faults.Node) bool { return x.tied[n] }

// numbering numbers the distinct keys from 1.
type numbering[K comparable] map[K]int

func (m numbering[K]) of(key K) int {
	if m[key] == 0 {
		m[key] = len(m) + 1
	}
	return m[key]
}
