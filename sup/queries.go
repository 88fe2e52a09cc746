package sup

func (s *supervisor) info(c *child) ChildInfo {
	info := ChildInfo{State: c.state, Type: c.spec.Type, Process: c.process, Instance: c.instanceID()}
	if !s.pool() {
		info.ID = c.spec.ID
	}
	return info
}

// describe returns a copy that a caller may keep.
func (c *Child) describe() *Child {
	spec := *c
	spec.Modules = c.modules()
	return &spec
}

func (s *supervisor) which() []ChildInfo {
	list := make([]ChildInfo, 0, s.children.size)
	for c := s.children.first; c != nil; c = c.next {
		info := s.info(c)
		if s.pool() && len(list) > 0 {
			info.Modules = list[0].Modules
		} else {
			info.Modules = c.spec.modules()
		}
		list = append(list, info)
	}
	return list
}

func (s *supervisor) count() Counts {
	if s.pool() {
		counts := Counts{Specs: 1, Active: s.children.size - s.children.restarting}
		if s.subtree == nil {
			counts.add(s.template.Type, s.children.size)
			return counts
		}
		for c := s.children.first; c != nil; c = c.next {
			counts.add(c.spec.Type, 1)
		}
		return counts
	}
	counts := Counts{Specs: s.children.size}
	for c := s.children.first; c != nil; c = c.next {
		if c.state == Running && c.process.Alive() {
			counts.Active++
		}
		counts.add(c.spec.Type, 1)
	}
	return counts
}

func (c *Counts) add(t Type, n int) {
	if t == TypeSupervisor {
		c.Supervisors += n
	} else {
		c.Workers += n
	}
}

func (s *supervisor) whichChild(c *child) (ChildInfo, error) {
	if c == nil {
		return ChildInfo{}, ErrNotFound
	}
	info := s.info(c)
	info.Modules = c.spec.modules()
	return info, nil
}

// whichInstance finds a restarting child only by its id: as in OTP, its last process no longer identifies it.
func (s *supervisor) whichInstance(r *request) (ChildInfo, error) {
	c := s.instanceOf(r)
	if c != nil && c.state != Running && r.instance == 0 {
		return ChildInfo{}, ErrNotFound
	}
	return s.whichChild(c)
}

func (s *supervisor) childSpec(id string) (*Child, error) {
	if s.pool() {
		if id == s.template.ID {
			return s.template.describe(), nil
		}
	} else if c := s.children.find(id); c != nil {
		return c.spec.describe(), nil
	}
	return nil, ErrNotFound
}

func (s *supervisor) instanceSpec(r *request) (*Child, error) {
	if c := s.instanceOf(r); c != nil {
		return c.spec.describe(), nil
	}
	if r.namesDeadProcess() {
		return s.template.describe(), nil
	}
	return nil, ErrNotFound
}
