package property

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// ValidatePath reports why a path does not name one process of the tree.
func ValidatePath(tree *faults.Node, path string) error {
	line, err := find(tree, path)
	if err == nil && len(wildcards(line, path)) > 0 {
		return fmt.Errorf("the path %q stands for a whole pool, as only that of a fault may; name one instance, by any id", path)
	}
	return err
}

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
			return nil, fmt.Errorf("the path %q names no process: %s has %s", path, strings.Join(ids[:i+1], "/"), children(node, id))
		}
		line = append(line, node.Children[at])
	}
	return line, nil
}

// Line returns the nodes from the root down to path, or nil if it names none.
func Line(tree *faults.Node, path string) []*faults.Node {
	line, _ := find(tree, path)
	return line
}

// NodeAt returns the node at a path that is known to be valid.
func NodeAt(tree *faults.Node, path string) *faults.Node {
	line := Line(tree, path)
	return line[len(line)-1]
}

// Instance returns a path as a trace has it. In a pool that the tree fills by itself, an id that is no number
// stands for the first instance.
func Instance(tree *faults.Node, path string) string {
	line := Line(tree, path)
	ids := strings.Split(path, "/")
	for i := 1; i < len(line); i++ {
		if _, err := strconv.Atoi(ids[i]); err != nil && isPool(line[i-1]) && line[i].Added() {
			ids[i] = "1"
		}
	}
	return strings.Join(ids, "/")
}

// Below reports whether a path is top, or lies below it.
func Below(path, top string) bool {
	return strings.HasPrefix(path, top) && (len(path) == len(top) || path[len(top)] == '/')
}

// wildcards returns the places in a path at which * stands for a whole pool.
func wildcards(line []*faults.Node, path string) (places []int) {
	for i, id := range strings.Split(path, "/") {
		if id == wholePool && i > 0 && isPool(line[i-1]) {
			places = append(places, i)
		}
	}
	return places
}

func isPool(node *faults.Node) bool {
	return node.Type == model.Supervisor && node.Strategy == model.Pool
}

// children names those of a node, and the one that a wrong id may be a slip for.
func children(node *faults.Node, wrong string) string {
	if len(node.Children) == 0 {
		return "no children"
	}
	ids := make([]string, len(node.Children))
	for i, child := range node.Children {
		ids[i] = child.ID
	}
	const shown = 12
	text := "the children " + strings.Join(ids[:min(len(ids), shown)], ", ")
	if len(ids) > shown {
		text += ", ..."
	}
	if id, ok := spelling.Nearest(ids, wrong); ok {
		text += "; did you mean " + spelling.Quote(id) + "?"
	}
	return text
}
