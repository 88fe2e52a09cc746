package scenarios

import (
	"maps"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// places tells which nodes a path can stand for at any time of a run. It looks only at the paths that it is asked for,
// and a pool's instances share their template's entries, so its work is linear in the size of the plan.
type places struct {
	root      *faults.Node
	added     map[string]*group          // by path: supervisors that stand for what steps add there
	instances map[string]map[string]bool // by a pool's path
	found     map[string]place
}

// place is all the nodes that one path can stand for.
type place []*group

// group is nodes that share a place. Its children are indexed when first asked for.
type group struct {
	nodes          []*faults.Node
	kinds          kinds
	mixedIdentity  bool // the nodes differ in type or name
	mixedTemporary bool
	children       map[string]*group // by id; the templates of pools are under templateKey
}

const templateKey = "/" // no id is spelled so

type kinds uint8

const (
	canBeWorker kinds = 1 << iota
	canBePool
	canBePlain // a supervisor that is no pool
)

func isTemporary(n *faults.Node) bool { return n.Restart == model.Temporary }

func (g *group) with(n *faults.Node) *group {
	if g == nil {
		g = new(group)
	}
	g.nodes = append(g.nodes, n)
	first := g.nodes[0]
	g.mixedIdentity = g.mixedIdentity || n.Type != first.Type || n.Name != first.Name
	g.mixedTemporary = g.mixedTemporary || isTemporary(n) != isTemporary(first)
	switch {
	case n.ActsAsWorker():
		g.kinds |= canBeWorker
	case n.Strategy == model.Pool:
		g.kinds |= canBePool
	default:
		g.kinds |= canBePlain
	}
	return g
}

func (g *group) index() map[string]*group {
	if g.children == nil {
		g.children = map[string]*group{}
		for _, n := range g.nodes {
			for _, child := range n.Children {
				key := child.ID
				if n.Strategy == model.Pool {
					key = templateKey
				}
				g.children[key] = g.children[key].with(child)
			}
		}
	}
	return g.children
}

func (p place) kinds() (all kinds) {
	for _, g := range p {
		all |= g.kinds
	}
	return all
}

// adds reports whether a pool of the place has an instance of that id without any step.
func (p place) adds(id string) bool {
	return slices.ContainsFunc(p, func(g *group) bool { return g.nodes[0].HasInstance(id) })
}

func newPlaces(root *faults.Node) places {
	return places{root, map[string]*group{}, map[string]map[string]bool{}, map[string]place{}}
}

// add notes that a step gives the supervisor at path the children of config. All additions come before any look-up.
func (p *places) add(path string, config *faults.Node) { p.added[path] = p.added[path].with(config) }

// addInstance reports whether the id is new in the pool at path.
func (p *places) addInstance(path, id string) bool {
	if p.instances[path] == nil {
		p.instances[path] = map[string]bool{}
	}
	known := p.instances[path][id]
	p.instances[path][id] = true
	return !known
}

func (p *places) find(path string) place {
	if found, ok := p.found[path]; ok {
		return found
	}
	var found place
	if path == p.root.ID {
		found = place{new(group).with(p.root)}
	} else if parent, id := splitPath(path); parent != "" {
		found = p.below(parent, id)
		if p.instances[parent][id] || p.find(parent).adds(id) {
			found = append(found, p.templates(parent)...)
		}
	}
	p.found[path] = found
	return found
}

func (p *places) templates(path string) place { return p.below(path, templateKey) }

func (p *places) below(path, key string) (found place) {
	for _, g := range p.parents(path) {
		if child := g.index()[key]; child != nil {
			found = append(found, child)
		}
	}
	return found
}

// parents returns every node whose children may run below path.
func (p *places) parents(path string) place {
	parents := p.find(path)
	if added := p.added[path]; added != nil && len(parents) > 0 {
		parents = append(slices.Clip(parents), added)
	}
	return parents
}

// hint says where a path that names nothing goes astray.
func (p *places) hint(path string) string {
	ids := strings.Split(path, "/")
	for _, guess := range []string{spelling.Trim(path), strings.Trim(path, "/"), p.root.ID + "/" + path, strings.NewReplacer(`\`, "/", ".", "/").Replace(path)} {
		if strings.Count(guess, "/") < maxDepth && len(p.find(guess)) > 0 {
			return "did you mean " + spelling.Quote(guess) + "?"
		}
	}
	if ids[0] != p.root.ID {
		return "a path begins with the id of the root, " + spelling.Quote(p.root.ID)
	}
	known := 1
	for len(p.find(strings.Join(ids[:known+1], "/"))) > 0 {
		known++
	}
	parent := strings.Join(ids[:known], "/")
	children := p.childIDs(parent)
	nearest, near := spelling.Nearest(children, ids[known])
	switch kinds := p.find(parent).kinds(); {
	case near && ids[known] != "*":
		ids[known] = nearest
		return "did you mean " + spelling.Quote(strings.Join(ids, "/")) + "?"
	case kinds == canBeWorker:
		return spelling.Quote(parent) + " is a worker"
	case kinds&canBePool != 0 && ids[known] == "*":
		return "* stands for a whole pool only in the faults of a property; a step names one instance"
	case kinds&canBePool != 0:
		return spelling.Quote(parent) + " is a pool, whose children have the ids that start_child steps give them, or numbers up to its template's instances"
	case len(children) == 0:
		return spelling.Quote(parent) + " has no children"
	}
	const shown = 8
	quoted := make([]string, min(len(children), shown+1))
	for i := range quoted {
		if quoted[i] = spelling.Quote(children[i]); i == shown {
			quoted[i] = "..."
		}
	}
	return "the children of " + spelling.Quote(parent) + " are " + strings.Join(quoted, ", ")
}

func (p *places) childIDs(path string) []string {
	ids := slices.Collect(maps.Keys(p.instances[path]))
	for _, g := range p.parents(path) {
		ids = slices.AppendSeq(ids, maps.Keys(g.index()))
	}
	slices.Sort(ids)
	return slices.DeleteFunc(slices.Compact(ids), func(id string) bool { return id == templateKey })
}

// splitPath returns the path of the parent, which is empty for the root, and the last id.
func splitPath(path string) (parent, id string) {
	i := strings.LastIndexByte(path, '/')
	return path[:max(i, 0)], path[i+1:]
}
