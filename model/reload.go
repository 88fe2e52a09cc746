package model

func (m *machine) reload(c *call) outcome {
	next := m.nextOutput()
	if next >= min(m.end, m.due()) || m.events[next].Kind != Inited {
		return m.missing(reloadSpecs, m.about(m.self, "init of %s is called again"))
	}
	m.outputs++
	if o := m.await(next, reloadSpecs, m.about(m.self, "init of %s returns")); o != proceed {
		return o
	}
	m.covered.reachIf(m.roll.restarting > 0, reloadWhileRestarting)
	switch init := &m.events[next]; {
	case init.Result == StartError:
		return m.answer(c, ReplyStartFailed)
	case init.Result == StartIgnore:
	case !validConfig(init.Config) || (init.Config.Strategy == Pool) != m.isPool():
		return m.answer(c, ReplyInvalidSpec)
	default:
		m.adopt(init.Config)
	}
	return m.answer(c, ReplyOK)
}

// adopt puts the new specs first, then the old children that they do not name.
func (m *machine) adopt(config *Config) {
	m.config, m.configAt = config, m.at
	if m.isPool() {
		return
	}
	for _, spec := range config.Children {
		n := m.slotFor(spec.ID)
		if m.slots[n].spec != nil {
			m.unlist(n)
		} else {
			m.setState(n, Undefined, reloadSpecs)
		}
		m.list(n, spec, m.at)
	}
	for range int(m.roll.size) - len(config.Children) {
		n := m.roll.first
		kept := m.slots[n]
		m.unlist(n)
		m.list(n, kept.spec, kept.specAt)
	}
}
