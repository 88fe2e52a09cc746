package faults

import "github.com/supsim/supsim/model"

// site is a path at which the plan so far can have a process.
type site struct {
	*place
	node     *Node
	parent   int
	children []int
	depth    int
}

// place is a path. Places outlive plans, so that no path is built twice.
type place struct {
	id, path string
	below    []*place
	further  map[string]*place // those that are too many to scan
	site     int               // in the latest plan that had one here
}

func (p *place) child(id string) *place {
	const few = 16
	for _, below := range p.below {
		if below.id == id {
			return below
		}
	}
	if below := p.further[id]; below != nil {
		return below
	}
	below := &place{id: id, path: id}
	if p.path != "" {
		below.path = p.path + "/" + id
	}
	if len(p.below) < few {
		p.below = append(p.below, below)
		return below
	}
	if p.further == nil {
		p.further = map[string]*place{}
	}
	p.further[id] = below
	return below
}

const noSite = -1

// sites lets steps aim at what exists. Most steps keep the focus of the last, so that faults pile up in one spot.
type sites struct {
	top         place
	all         []site
	supervisors []int
	workers     []int
	sup         int // the supervisor in focus
	child       int // its child in focus, or noSite
}

func (s *sites) reset() {
	s.all, s.supervisors, s.workers, s.sup, s.child = s.all[:0], s.supervisors[:0], s.workers[:0], 0, noSite
}

func (s *sites) addSite(node *Node, id string, parent int) int {
	n, at, depth := len(s.all), s.placeOf(parent, id), 0
	if known := s.siteOf(at); known != noSite {
		return known
	}
	if at.site = n; parent != noSite {
		depth = s.all[parent].depth + 1
		s.all[parent].children = append(s.all[parent].children, n)
	}
	var children []int
	if n < cap(s.all) {
		children = s.all[:n+1][n].children[:0]
	}
	s.all = append(s.all, site{at, node, parent, children, depth})
	if node.Type == model.Worker {
		s.workers = append(s.workers, n)
		return n
	}
	s.supervisors = append(s.supervisors, n)
	if node.Strategy != model.Pool {
		for _, child := range node.Children {
			s.addSite(child, child.ID, n)
		}
	}
	return n
}

func (s *sites) placeOf(parent int, id string) *place {
	if parent == noSite {
		return s.top.child(id)
	}
	return s.all[parent].child(id)
}

func (s *sites) siteOf(at *place) int {
	if at.site < len(s.all) && s.all[at.site].place == at {
		return at.site
	}
	return noSite
}

func (s *sites) childSite(parent int, id string) int { return s.siteOf(s.placeOf(parent, id)) }

func (s *sites) isPool(n int) bool { return s.all[n].node.Strategy == model.Pool }

func (g *Generator) refocus() {
	if g.child != noSite && !g.oneIn(2) {
		return
	}
	if g.child == noSite || g.oneIn(2) {
		g.sup = oneOf(g, g.supervisors)
	}
	g.child = g.sibling()
}

// sibling draws a child of the supervisor in focus.
func (g *Generator) sibling() int {
	if children := g.all[g.sup].children; len(children) > 0 {
		return oneOf(g, children)
	}
	return noSite
}

// workerUnder draws a worker at or below a site.
func (g *Generator) workerUnder(n int) int {
	for n != noSite && g.all[n].node.Type == model.Supervisor {
		if len(g.all[n].children) == 0 {
			return noSite
		}
		n = oneOf(g, g.all[n].children)
	}
	return n
}
