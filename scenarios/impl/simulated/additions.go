package simulated

// A child with started_by is added with start_child, each time that some process starts. The calls come from a process
// of their own, an adder, as a supervisor that adds its own children cannot call itself.

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// addition is the children that the process at one place adds to the supervisor at another.
type addition struct {
	from, to *recorder.Place
	children []*faults.Node
	by       *process // the latest to make it
	adder    *process // the latest
	// supervisor is the one at to, in an adder's own copy.
	supervisor *recorder.Process
}

// additions are those of one run. Each becomes known when its supervisor first starts.
type additions struct {
	from, to map[*recorder.Place][]*addition
	calling  map[*recorder.Place]*process // whose call to start the child there is under way
	due      []*addition                  // their adders are yet to be spawned
}

func newAdditions() *additions {
	return &additions{from: map[*recorder.Place][]*addition{}, to: map[*recorder.Place][]*addition{}, calling: map[*recorder.Place]*process{}}
}

// learn notes who adds which children to the supervisor p.
func (all *additions) learn(p *process) {
	var list []*addition
	for _, child := range p.Node.Children {
		if !child.Added() {
			continue
		}
		from := p.player.top
		if cmp.Or(child.StartedBy, "boot") != "boot" {
			from = p.resolve(child.StartedBy)[0]
		}
		i := slices.IndexFunc(list, func(a *addition) bool { return a.from == from })
		if i < 0 {
			i, list = len(list), append(list, &addition{from: from, to: p.Place})
			all.from[from] = append(all.from[from], list[i])
		}
		list[i].children = append(list[i].children, child)
	}
	all.to[p.Place] = list
}

// begin makes those additions due that p makes as it starts, or that have waited for p to start.
// It does not let the scheduler switch.
func (all *additions) begin(p *process) {
	if _, known := all.to[p.Place]; p.IsSupervisor() && !known {
		all.learn(p)
	}
	for _, a := range slices.Concat(all.from[p.Place], all.to[p.Place]) {
		by := p
		if a.from != p.Place {
			by = p.player.member(a.from.Latest)
		}
		if by != a.by && by.inTree() && p.player.member(a.to.Latest).inTree() {
			a.by, all.due = by, append(all.due, a)
		}
	}
}

// inTree reports whether p is a process that has not ended, and neither has any above it.
func (p *process) inTree() bool {
	return p != nil && !p.Ended && (p.parent == nil || p.parent.inTree())
}

func (p *process) spawnAdders() {
	pl, all := p.player, p.player.additions
	for len(all.due) > 0 {
		p.thread.Yield()
		p.thread.Writes(additionsKey)
		if len(all.due) > 0 { // another may have taken it meanwhile
			a, agent := all.due[0], pl.newProcess(adder)
			all.due, agent.adds, a.adder = all.due[1:], a, agent
			agent.thread = p.thread.Spawn(pl.runFunc)
		}
	}
}

// add is an adder's work.
func (p *process) add() {
	a := *p.adds // a copy, which keeps this one's by
	a.supervisor = a.to.Latest
	if p.addMissing(&a, nil) {
		a.children = slices.DeleteFunc(slices.Clone(a.children), func(n *faults.Node) bool { return !n.Replaced })
		if len(a.children) > 0 {
			p.thread.Yield()
			agent := p.player.newProcess(keeper)
			agent.adds = &a
			agent.thread = p.thread.Spawn(p.player.runFunc)
		}
	}
}

// keep is a keeper's work. It is a process apart, as others wait for the adder to end.
func (p *process) keep() {
	watched := map[*process]bool{}
	watch := func(child *process) {
		if !watched[child] {
			watched[child] = true
			p.thread.Monitor(child.thread)
		}
	}
	for p.addMissing(p.adds, watch) {
		// A call may have taken the message of an exit, so look before waiting for one.
		before := len(watched)
		if maps.DeleteFunc(watched, func(child *process, _ bool) bool { return child.Ended }); len(watched) == before {
			p.thread.Receive()
		}
	}
}

// addMissing starts each child that the supervisor lacks, and passes each that it has to see, if that is set.
// It reports false if the one who adds them, or the supervisor, has gone.
func (p *process) addMissing(a *addition, see func(*process)) bool {
	calling := p.player.additions.calling
	for _, child := range a.children {
		ids, spec := []string{child.ID}, child
		if a.supervisor.Pool {
			ids, spec = a.supervisor.Node.InstanceIDs(), nil
		}
		for _, id := range ids {
			at := p.player.log.Below(a.to, id)
			for p.runningAt(at); calling[at] != nil; p.runningAt(at) {
				p.join(calling[at]) // it serves an earlier life of the one who adds, so it ends after that call
			}
			if a.isOver() {
				return false
			}
			old := at.Latest
			if old == nil || old.Parent != a.supervisor || old.Ended && child.Restart == model.Temporary {
				step := &faults.Step{Do: faults.DoStartChild, Path: a.to.Path(), Spec: spec}
				if spec == nil {
					step.ID = id
				}
				p.thread.Writes(additionsKey)
				p.call, calling[at] = p.beginStepCall(step), p
				p.makeCall()
				if delete(calling, at); child.Replaced && at.Latest == old {
					p.crashAdder(a, at)
					return false
				}
			}
			if see != nil {
				see(p.player.member(at.Latest))
			}
		}
	}
	return !a.isOver()
}

func (a *addition) isOver() bool { return a.by.Ended || a.by.Stopping || a.supervisor.Ended }

// crashAdder follows a child that could not be started, unless that is because its supervisor has gone.
func (p *process) crashAdder(a *addition, child *recorder.Place) {
	switch p.thread.Yield(); {
	case !p.thread.Alive(a.by.thread) || a.supervisor.Ended:
	case a.by.Node.ActsAsWorker():
		p.tellToExit(a.by, property.Lost(child.Path()))
	default:
		p.player.log.Faulted(&a.by.life, model.ReasonKilled)
		p.kill(a.by)
	}
}

// addChildren makes the additions of a worker that is starting.
func (p *process) addChildren() {
	if all := p.player.additions; all != nil {
		all.begin(p)
		for _, a := range all.from[p.Place] {
			p.await(a)
		}
	}
}

// awaitAdditionsAbove waits for the additions that may start the process at a place.
// A real start function would have made them before it returned.
func (p *process) awaitAdditionsAbove(at *recorder.Place) {
	if above := at.Parent; above != nil {
		p.awaitAdditionsAbove(above)
		for _, a := range p.player.additions.to[above] {
			p.await(a)
		}
	}
}

// await waits until an addition has been made, unless its supervisor is one that waits for p to start.
func (p *process) await(a *addition) {
	for q := p.parent; q != nil; q = q.parent {
		if q.Place == a.to {
			return
		}
	}
	p.spawnAdders()
	p.join(a.adder)
}

// join waits for the end of another process, if there is one.
func (p *process) join(other *process) {
	if other != nil {
		p.monitored = other
		p.thread.Monitor(other.thread)
		_, _ = (*port)(p).Await(context.Background()) // it never fails
	}
}
