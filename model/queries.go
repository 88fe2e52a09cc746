package model

import "slices"

func (m *machine) whichChildren(c *call) outcome {
	return m.reply(c, c.reply != nil && c.reply.Status == ReplyOK && m.listsExactly(c.reply.Children), func() Reply {
		var right Reply
		for n := m.roll.first; n != noSlot; n = m.slots[n].next {
			right.Children = append(right.Children, Child{m.ids[n], m.slots[n].state})
		}
		return right
	})
}

func (c *call) showsRunning(id string) bool {
	if len(c.reply.Children) <= manyIDs {
		return slices.Contains(c.reply.Children, Child{id, Running})
	}
	if c.running == nil {
		c.running = make(map[string]bool, len(c.reply.Children))
		for _, child := range c.reply.Children {
			c.running[child.ID] = child.State == Running
		}
	}
	return c.running[id]
}

func (m *machine) listsExactly(children []Child) bool {
	if len(children) != int(m.roll.size) {
		return false
	}
	// marks is all false between calls, so a reply costs its own length and not that of the books.
	if len(m.marks) < len(m.slots) {
		m.marks = slices.Grow(m.marks, len(m.slots)-len(m.marks))[:len(m.slots)]
	}
	fits, restarting := true, int32(0)
	for _, child := range children {
		if child.State == Restarting {
			restarting++
			if child.ID == "" && m.isPool() {
				continue
			}
		}
		n := m.findListed(child.ID)
		if fits = n != noSlot && !m.marks[n] && m.slots[n].state == child.State; !fits {
			break
		}
		m.marks[n] = true
	}
	for n := m.roll.first; n != noSlot; n = m.slots[n].next {
		m.marks[n] = false
	}
	return fits && restarting == m.roll.restarting
}

func (m *machine) countChildren(c *call) outcome {
	m.covered.exerciseIf(m.suspicion&cancelledRetry != 0, poolCancelsRetry)
	right, unsure := m.count(c)
	fits := c.reply != nil && c.reply.Status == ReplyOK
	if fits {
		got := c.reply.Counts
		if got.Active > right.Active && got.Active <= right.Active+unsure {
			got.Active = right.Active
		}
		fits = got == right
	}
	return m.reply(c, fits, func() Reply { return Reply{Counts: right} })
}

// count counts the children. unsure more may be active, as they died about when the call was served.
func (m *machine) count(c *call) (counts Counts, unsure int) {
	size := int(m.roll.size)
	if m.isPool() {
		counts = Counts{Specs: 1, Active: size - int(m.roll.restarting), Workers: size}
		if m.dialect.DynamicPools {
			counts.Specs = size
		}
		if m.config.Children[0].Type == Supervisor {
			counts.Supervisors, counts.Workers = size, 0
		}
		return counts, 0
	}
	for n := m.roll.first; n != noSlot; n = m.slots[n].next {
		s := &m.slots[n]
		if s.spec.Type == Supervisor {
			counts.Supervisors++
		}
		if s.state != Running {
			continue
		}
		m.covered.reachIf(s.proc.exited < m.at, callFindsDeadChild)
		if surely, maybe := m.liveness(s.proc, c); surely {
			counts.Active++
		} else if maybe {
			unsure++
		}
	}
	counts.Specs, counts.Workers = size, size-counts.Supervisors
	return counts, unsure
}

// liveness says whether p surely, or perhaps, lived when call c was served.
// An exit is logged just before it takes effect, so one in the same instant leaves it open.
func (m *machine) liveness(p *process, c *call) (surely, maybe bool) {
	surely = p.exited >= min(c.replied, m.due())
	return surely, surely || m.at < m.limit(p, p.exited)
}
