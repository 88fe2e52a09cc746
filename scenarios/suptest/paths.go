package suptest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// find returns the nodes from the root down to path. Below a pool, any id names an instance of its template.
func find(tree *faults.Node, path string) ([]*faults.Node, error) {
	ids := strings.Split(path, "/")
	if ids[0] != tree.ID {
		return nil, fmt.Errorf("the path %q names no process: paths begin with %q", path, tree.ID)
	}
	line := []*faults.Node{tree}
	for i, id := range ids[1:] {
		node := line[i]
		at := slices.IndexFunc(node.Children, func(c *faults.Node) bool { return c.ID == id || isPool(node) && id != "" })
		if at < 0 {
			return nil, fmt.Errorf("the path %q names no process: %s has %s", path, strings.Join(ids[:i+1], "/"), children(node))
		}
		line = append(line, node.Children[at])
	}
	return line, nil
}

func isPool(node *faults.Node) bool {
	return node.Type == model.Supervisor && node.Strategy == model.Pool
}

func children(node *faults.Node) string {
	if len(node.Children) == 0 {
		return "no children"
	}
	ids := make([]string, len(node.Children))
	for i, child := range node.Children {
		ids[i] = child.ID
	}
	return "the children " + strings.Join(ids, ", ")
}
