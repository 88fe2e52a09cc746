package model

import "slices"

// checkNames judges registered names, which bind supervisors in different parts of the tree.
func (c *Checker) checkNames(first *objection, covered *Coverage) {
	claimants := map[string][]*process{} // those whose claim may still be open
	rightlyRefused := map[*process]bool{}
	for i := range c.procs {
		p := &c.procs[i]
		name := p.spec.Name
		if name == "" || !p.isSupervisor() {
			continue
		}
		covered.exerciseIf(len(claimants[name]) > 0 && p.inited < c.end, nameFreed)
		rivals := slices.DeleteFunc(claimants[name], func(q *process) bool { return p.starting >= c.limit(q, c.released(q)) })
		for _, q := range rivals {
			for _, pair := range [2][2]*process{{p, q}, {q, p}} {
				newcomer, holder := pair[0], pair[1]
				if newcomer.result == StartNameTaken && c.mayHold(holder, newcomer) {
					rightlyRefused[newcomer] = true
				}
				if holder.ok && holder.inited < newcomer.inited && holder.exited >= c.limit(holder, newcomer.inited) {
					want := c.aboutWith(newcomer, "the start of %s fails, as the name %s is taken", name)
					first.keepEarlier(c.objection(newcomer.inited, nameUnique, want))
				}
			}
		}
		claimants[name] = append(rivals, p)
	}
	for i := range c.procs {
		if p := &c.procs[i]; p.result == StartNameTaken && p.isSupervisor() && !rightlyRefused[p] {
			first.keepEarlier(c.objection(p.started, nameFreed, c.about(p, "%s takes its name, which nobody holds")))
		}
	}
}

// released is when p is known to hold no name.
func (c *Checker) released(p *process) pos {
	if p.ok || p.started == c.end {
		return p.exited
	}
	return p.started
}

// mayHold reports whether holder may have had the name at some point of the newcomer's start.
// Its exit is logged just before it takes effect, which only its own successor is sure to wait for.
func (c *Checker) mayHold(holder, newcomer *process) bool {
	successor := holder.parent == newcomer.parent && holder.id == newcomer.id
	return holder.result != StartNameTaken && holder.starting < newcomer.started &&
		(!successor || c.released(holder) > newcomer.starting)
}
