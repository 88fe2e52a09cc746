package model

func (m *machine) servePoolCall(c *call) outcome {
	template := m.config.Children[0]
	switch {
	case c.Op == StartChild:
		return m.startInstance(c, template)
	case c.Op == RestartChild || c.Op == DeleteChild || c.Op == TerminateChild && c.Target == 0:
		return m.answer(c, ReplySimpleOneForOne)
	case c.Target == 0 && c.ID != template.ID:
		return m.answer(c, ReplyNotFound)
	case c.Target == 0:
		return m.answerSpec(c, template)
	}
	p := &m.procs[c.Target]
	own := m.lists(p)
	switch {
	case !own && (m.dialect.DynamicPools || m.seemsAlive(p, c)):
		m.covered.reachIf(p.exited > m.at, poolMetStranger)
		return m.answer(c, ReplyNotFound)
	case c.Op == GetChildSpec:
		return m.answerSpec(c, template)
	case !own:
		return m.answer(c, ReplyOK)
	case m.slots[p.slot].state == Restarting:
		m.suspicion |= cancelledRetry
	}
	return m.terminateChild(c, p.slot)
}

// seemsAlive reports whether a process that is not in the books lived when a call about it was served.
// If it ended about then, the reply is taken at its word.
func (m *machine) seemsAlive(p *process, c *call) bool {
	if p.parent == m.self {
		return false
	}
	surely, maybe := m.liveness(p, c)
	return surely || maybe && c.reply != nil && c.reply.Status == ReplyNotFound
}

func (m *machine) startInstance(c *call, template *Spec) outcome {
	if limit := m.config.MaxChildren; limit > 0 && int(m.roll.size) >= limit {
		m.decide(poolMaxChildren)
		return m.answer(c, ReplyMaxChildren)
	}
	n := m.slotFor(c.ID)
	if m.slots[n].spec != nil {
		return m.object(c.called, wellFormed, m.about(m.self, "each child of the pool %s has an id of its own"))
	}
	return m.addChild(c, n, template)
}
