package simulated

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// watchNeeds monitors each process that p needs. If one is down, it returns the reason for p to fail with.
func (p *process) watchNeeds() model.Reason {
	for _, path := range p.Node.Needs {
		for _, at := range p.resolve(path) {
			needed := p.runningAt(at)
			if needed == nil && p.player.additions != nil {
				p.awaitAdditionsAbove(at)
				needed = p.runningAt(at)
			}
			if needed == nil {
				return property.Lost(at.Path())
			}
			p.thread.Monitor(needed.thread)
			p.needed = append(p.needed, needed)
		}
	}
	return ""
}

// runningAt returns the process that runs at a place, or nil.
func (p *process) runningAt(at *recorder.Place) *process {
	p.thread.Yield()
	p.thread.Reads(latestKey(at))
	if found := p.player.member(at.Latest); found != nil && p.thread.Alive(found.thread) {
		return found
	}
	return nil
}

// resolve returns the places that a path stands for in the node of p, or of a child of p.
// The id of a template means the instance that p is in, or else all that the pool always has.
func (p *process) resolve(path string) []*recorder.Place {
	var line []*process
	for q := p; q != nil; q = q.parent {
		line = append(line, q)
	}
	slices.Reverse(line)
	ids, shared := strings.Split(path, "/"), 1
	for shared < min(len(ids), len(line)) && line[shared].Node.ID == ids[shared] {
		shared++
	}
	places := []*recorder.Place{line[shared-1].Place}
	for _, id := range ids[shared:] {
		var below []*recorder.Place
		for _, at := range places {
			children := []string{id}
			if pool := at.Latest; pool != nil && pool.Pool && pool.Node.Children[0].ID == id {
				children = pool.Node.InstanceIDs()
			}
			for _, child := range children {
				below = append(below, p.player.log.Below(at, child))
			}
		}
		places = below
	}
	return places
}
