package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// matches reports whether an id fits a pattern, in which * stands for any text.
func matches(pattern, id string) bool {
	prefix, pattern, wild := strings.Cut(pattern, "*")
	id, fits := strings.CutPrefix(id, prefix)
	if !wild || !fits {
		return fits && id == ""
	}
	for {
		part, rest, more := strings.Cut(pattern, "*")
		if !more {
			return strings.HasSuffix(id, part)
		}
		if _, id, fits = strings.Cut(id, part); !fits {
			return false
		}
		pattern = rest
	}
}

// located is a node with its path.
type located struct {
	*faults.Node
	path string
}

func childrenOf(parents []located) (children []located) {
	for _, parent := range parents {
		for _, child := range parent.Children {
			children = append(children, located{child, parent.path + "/" + child.ID})
		}
	}
	return children
}

func matching(pattern string, nodes []located) []located {
	return slices.DeleteFunc(slices.Clone(nodes), func(n located) bool { return !matches(pattern, n.ID) })
}

// nodesAt returns the nodes at a path of patterns, which may begin with root. If there is none, the error names the nearest path.
func nodesAt(tree *faults.Node, path string) ([]located, error) {
	root, patterns := []located{{tree, tree.ID}}, strings.Split(path, "/")
	found, exact := root, patterns[0] == "root" || matches(patterns[0], tree.ID)
	below := patterns[1:]
	if !exact && len(matching(patterns[0], childrenOf(root))) > 0 { // the root was left out
		below = patterns
	}
	for _, pattern := range below {
		children := childrenOf(found)
		next := matching(pattern, children)
		if len(next) == 0 {
			ids := spellAll(children, func(n located) string { return n.ID })
			id, near := spelling.Nearest(ids, pattern)
			if !near {
				return nil, noNode(path, movedTo(root, patterns[len(patterns)-1], found[0]))
			}
			at := slices.Index(ids, id)
			next, exact = children[at:at+1], false
		}
		found = next
	}
	if !exact {
		return nil, noNode(path, found[0])
	}
	return found, nil
}

// movedTo returns the highest node that fits the last pattern of a path, or else the one at which the path went astray.
func movedTo(level []located, pattern string, astray located) located {
	for ; len(level) > 0 && pattern != "*"; level = childrenOf(level) {
		if found := matching(pattern, level); len(found) > 0 {
			return found[0]
		}
	}
	return astray
}

func noNode(path string, nearest located) error {
	hint := "the nearest is " + spelling.Quote(nearest.path)
	if ids := spellAll(nearest.Children, func(n *faults.Node) string { return spelling.Quote(n.ID) }); len(ids) > 0 {
		const shown = 8
		if len(ids) > shown {
			ids = append(ids[:shown], "...")
		}
		hint += ", which has " + strings.Join(ids, ", ")
	}
	return fmt.Errorf("the tree has no %s; %s", spelling.Quote(path), hint)
}
