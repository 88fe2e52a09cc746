package simulated

import (
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// watchNeeds monitors each process that p cannot outlive. If one that it needs is down, it returns the reason to fail with.
func (p *process) watchNeeds() model.Reason {
	if !p.Node.HasDependencies() {
		return ""
	}
	for i, path := range slices.Concat(p.Node.Needs, p.Node.NeedsAtStart) {
		for _, at := range p.resolve(path) {
			needed := p.runningAt(at)
			if needed == nil && p.player.additions != nil {
				p.awaitAdditionsAbove(at)
				needed = p.runningAt(at)
			}
			if needed == nil {
				return property.Lost(at.Path())
			}
			if i < len(p.Node.Needs) {
				p.watch(needed)
			}
		}
	}
	for _, path := range p.Node.EndsWith {
		for _, at := range p.resolve(path) {
			p.watch(p.runningAt(at))
			p.thread.Writes(latestKey(at))
			p.player.watchers[at] = append(p.player.watchers[at], p)
		}
	}
	return ""
}

// watch has p crash when the other process, if there is one, ends.
func (p *process) watch(other *process) {
	if other != nil {
		p.thread.Monitor(other.thread)
		p.needed = append(p.needed, other)
	}
}

// watchMe is what a process that has started sends to those that end with it.
type watchMe struct{ *process }

// dependentSupervisor is a supervisor that watches other processes. Package sup must not see those messages.
// It is killed when one of them ends, as a supervisor has no other crash.
type dependentSupervisor struct {
	driver.Self
	p    *process
	lost bool
}

func (s *dependentSupervisor) Receive(deadline time.Duration) (driver.Message, bool) {
	for !s.lost || !s.p.Started {
		m, ok := s.Self.Receive(deadline)
		switch other := m.Body.(type) {
		case watchMe:
			s.p.watch(other.process)
		case *process:
			s.lost = true
		default:
			return m, ok
		}
	}
	s.p.player.log.Faulted(&s.p.life, model.ReasonKilled)
	panic(leaveSup{sup.ErrKilled})
}

func (p *process) tellWatchers() {
	watchers := slices.DeleteFunc(slices.Clone(p.player.watchers[p.Place]), func(w *process) bool { return w.Ended })
	p.player.watchers[p.Place] = watchers
	for _, w := range watchers {
		p.thread.Send(w.thread, driver.Message{Kind: driver.Request, Body: watchMe{p}})
	}
}

func (p *process) tellToExit(worker *process, reason model.Reason) {
	p.player.log.Faulted(&worker.life, reason)
	p.thread.Send(worker.thread, driver.Message{Kind: driver.Request, Body: &faults.Step{Do: faults.DoExit, Reason: reason}})
}

// endOthers ends the processes that p takes with it at a stop, and waits for each.
func (p *process) endOthers() {
	for _, path := range p.Node.EndsAtStop {
		for _, at := range p.resolve(path) {
			other := p.runningAt(at)
			if other != nil && other.parent == p {
				(*self)(p).Send(other.handle(), driver.Message{Kind: driver.Signal, Reason: sup.ErrShutdown})
			} else if other != nil && other.Node.ActsAsWorker() {
				p.tellToExit(other, model.ReasonNormal)
			}
			p.join(other)
		}
	}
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
			if n := p.player.nodeAt(at); n.Strategy == model.Pool && n.Children[0].ID == id {
				children = n.InstanceIDs()
			}
			for _, child := range children {
				below = append(below, p.player.log.Below(at, child))
			}
		}
		places = below
	}
	return places
}

func (pl *player) nodeAt(at *recorder.Place) *faults.Node {
	if at.Latest != nil { // which spares a search among its siblings
		return at.Latest.Node
	}
	return property.NodeAt(pl.tree.node, at.Path())
}
