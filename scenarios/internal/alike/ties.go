package alike

import (
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// site is a node at one place in a tree.
type site struct {
	node     *faults.Node
	parent   *site
	index    int
	children map[string]*site
	ties     []string // the needs and started_by that begin or end here, spelled without ids
	// addedFrom counts the levels up to a supervisor that adds the node. That is no tie, as the two end together.
	addedFrom int
}

// sitesOf returns the sites of a tree by path, with their ties.
func sitesOf(tree *faults.Node) map[string]*site {
	sites := map[string]*site{}
	var all []*site
	var add func(s *site, path string)
	add = func(s *site, path string) {
		sites[path], all = s, append(all, s)
		if len(s.node.Children) > 0 {
			s.children = map[string]*site{}
		}
		for i, child := range s.node.Children {
			s.children[child.ID] = &site{node: child, parent: s, index: i}
			add(s.children[child.ID], path+"/"+child.ID)
		}
	}
	root := &site{node: tree}
	add(root, tree.ID)
	for _, s := range all {
		for key, paths := range s.node.Dependencies() {
			for _, path := range *paths {
				s.tie(key, root, path)
			}
		}
		if path := s.node.StartedBy; path != "" && path != "boot" {
			s.tie("started_by", root, path)
		}
	}
	return sites
}

// tie notes at each end how to get to the other: up to their nearest common supervisor, and then down by position.
// So siblings have the same ties if each is tied within itself in the same way, or all are tied to the same process.
func (s *site) tie(key string, root *site, path string) {
	other := root
	for _, id := range strings.Split(path, "/")[1:] {
		if n := other.node; n.Strategy == model.Pool && len(n.Children) == 1 && id != n.Children[0].ID {
			key, id = key+" instance "+id, n.Children[0].ID
		}
		if other = other.children[id]; other == nil {
			s.ties = append(s.ties, key+" "+path)
			return
		}
	}
	here, there := s.route(), other.route()
	for len(here) > 0 && len(there) > 0 && here[0] == there[0] {
		here, there = here[1:], there[1:]
	}
	if len(there) == 0 {
		s.addedFrom = len(here)
		return
	}
	s.ties = append(s.ties, fmt.Sprint(key, len(here), there))
	other.ties = append(other.ties, fmt.Sprint("is ", key, len(there), here))
}

func (s *site) route() (positions []int) {
	for ; s.parent != nil; s = s.parent {
		positions = append(positions, s.index)
	}
	slices.Reverse(positions)
	return positions
}
