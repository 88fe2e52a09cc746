package scenarios

import (
	"cmp"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// maxInstances bounds the processes that one template stands for, with those of the pools above it.
const maxInstances = 100_000

// dependencies checks the keys by which nodes name each other.
func (v *validator) dependencies(plan faults.Plan) {
	if v.current = 0; v.done() {
		return
	}
	v.dependenciesBelow(new(group).with(plan.Tree), []*faults.Node{plan.Tree}, 1)
	for i := range plan.Steps {
		v.current = i + 1
		plan.Steps[i].Spec.Walk(func(n *faults.Node) {
			if n.HasDependencies() || n.Added() || n.Links || n.Replaced {
				v.note(n, problemAt("", "needs, started_by and their like are for the nodes of the tree, and not of a step; remove them"))
			}
		})
	}
}

// dependenciesBelow checks the last node of a line from the root, of which so many copies run, and all below it.
func (v *validator) dependenciesBelow(root *group, line []*faults.Node, copies int) {
	n, parent := line[len(line)-1], line[max(len(line)-2, 0)]
	switch {
	case len(line) == 1 && n.Added():
		v.note(n, problemAt("started_by", "the root has no supervisor to be added to; remove started_by and instances"))
	case n.Links && (len(line) == 1 || n.Type == model.Worker):
		v.note(n, problemAt("links", "links is for a child with `type: supervisor`, whose children are the processes that it starts"))
	case n.Links && (n.Strategy != model.OneForOne || n.Intensity != 0 || n.AutoShutdown != model.Never || slices.ContainsFunc(n.Children, (*faults.Node).Added)):
		v.note(n, problemAt("links", "%s restarts nothing and takes no start_child, so remove its flags, and any started_by of its own children", spelling.Quote(n.ID)))
	case n.Replaced && (n.StartedBy == "" || n.Restart != model.Temporary):
		v.note(n, problemAt("replaced", "replaced is for a child with `restart: temporary`, and with a started_by that says who replaces it"))
	case n.Instances != 0 && parent.Strategy != model.Pool:
		v.note(n, problemAt("instances", "instances is for the template of a pool, and %s is no pool", spelling.Quote(parent.ID)))
	case n.Instances < 0 || n.Instances > maxInstances/copies:
		v.note(n, problemAt("instances", "instances must be from 1 to %d, counting those in all instances above", maxInstances))
		return
	case parent.MaxChildren != 0 && n.Instances > parent.MaxChildren:
		v.note(n, problemAt("instances", "%d instances are more than the pool's max_children, %d", n.Instances, parent.MaxChildren))
	}
	for key, paths := range n.Dependencies() {
		for _, path := range *paths {
			other, bad := v.dependency(root, line, key, path)
			switch {
			case paths == &n.EndsAtStop && !n.ActsAsWorker():
				bad = problemAt(key, "%s is a supervisor, and only a worker has %s; give that to one of its workers", spelling.Quote(n.ID), key)
			case slices.Contains(line, other):
				bad = problemAt(key, "%s is %s itself or a supervisor above it; remove that path", spelling.Quote(path), spelling.Quote(n.ID))
			case paths == &n.EndsAtStop && other != nil && !other.ActsAsWorker() && !slices.Contains(n.Children, other):
				bad = problemAt(key, "%s is a supervisor, and %s takes only workers and the node's own children", spelling.Quote(path), key)
			}
			v.note(n, bad)
		}
	}
	if n.StartedBy != "" && n.StartedBy != "boot" {
		other, bad := v.dependency(root, line, "started_by", n.StartedBy)
		n.Walk(func(below *faults.Node) {
			if below == other {
				bad = problemAt("started_by", "%s cannot be started by itself or its own child; name another process, or boot", spelling.Quote(n.ID))
			}
		})
		v.note(n, bad)
	}
	for _, child := range n.Children {
		v.dependenciesBelow(root, append(line, child), copies*max(n.Instances, 1))
	}
}

// dependency returns the node at a path that the last node of a line names.
func (v *validator) dependency(g *group, line []*faults.Node, key, path string) (*faults.Node, *problem) {
	ids := strings.Split(path, "/")
	for i, id := range ids[1:] {
		n := g.nodes[0]
		if g = cmp.Or(g.index()[templateKey], g.index()[id]); g == nil {
			break
		}
		own := i+1 < len(line) && line[i] == n && line[i+1].ID == id
		if template := g.nodes[0]; n.Strategy == model.Pool && !own && !n.HasInstance(id) && (!template.Added() || id != template.ID) {
			bad := problemAt(key, "the path %s names no process that the pool %s always has; give its template `instances: N`, and name the template or a number up to N",
				spelling.Quote(path), spelling.Quote(n.ID))
			bad.OfPaths = true
			return nil, bad
		}
	}
	if g == nil || ids[0] != line[0].ID {
		bad := problemAt(key, "the path %s can name no process; %s", spelling.Quote(path), v.places.hint(path))
		bad.OfPaths = true
		return nil, bad
	}
	return g.nodes[0], nil
}
