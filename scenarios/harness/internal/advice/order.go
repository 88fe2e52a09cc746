package advice

import (
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// arrangements lists the other orders and strategies of each supervisor at which two of the paths part.
func (f Failure) arrangements(paths []string) (list []Setting) {
	seen := map[string]bool{}
	add := func(c Change) {
		if !seen[c.Words] {
			seen[c.Words], list = true, append(list, single(c))
		}
	}
	for _, a := range paths {
		for _, b := range paths {
			lineA, lineB, fork := property.Line(f.Tree, a), property.Line(f.Tree, b), 0
			for fork < min(len(lineA), len(lineB)) && lineA[fork] == lineB[fork] {
				fork++
			}
			if fork == min(len(lineA), len(lineB)) {
				continue
			}
			parent, path := lineA[fork-1], strings.Join(strings.Split(a, "/")[:fork], "/")
			if first, second := lineA[fork], lineB[fork]; slices.Index(parent.Children, first) < slices.Index(parent.Children, second) {
				add(move(path, second.ID, "before", first.ID))
				add(move(path, first.ID, "after", second.ID))
			}
			for _, strategy := range []model.Strategy{model.OneForOne, model.RestForOne, model.OneForAll} {
				if strategy != parent.Strategy && !parent.Links {
					add(f.set(path, "strategy", strategy.String(), strategyCost, func(n *faults.Node) { n.Strategy = strategy }))
				}
			}
		}
	}
	return list
}

// move puts a child of the supervisor at path just before or after another.
func move(path, id, side, other string) Change {
	return Change{Cost: orderCost, Words: fmt.Sprintf("in the children of %s, put %s %s %s", path, id, side, other), Apply: func(tree *faults.Node) {
		n := property.NodeAt(tree, path)
		index := func(id string) int {
			return slices.IndexFunc(n.Children, func(c *faults.Node) bool { return c.ID == id })
		}
		from := index(id)
		child := n.Children[from]
		n.Children = slices.Delete(n.Children, from, from+1)
		to := index(other)
		if side == "after" {
			to++
		}
		n.Children = slices.Insert(n.Children, to, child)
	}}
}
