package sup

// op is the kind of a call. Every switch on one lists them all, so that the linter finds a call that it forgets.
type op uint8

const (
	opStop op = iota
	opWhich
	opCount
	opReload
	opApply
	opSpec

	opStart
	opTerminate
	opRestart
	opDelete
	opWhichChild

	opStartInstance
	opTerminateInstance
	opInstanceSpec
	opWhichInstance
)

// refusal returns the error of a call that is not for this kind of supervisor.
func (s *supervisor) refusal(call op) error {
	switch call {
	case opStop, opWhich, opCount, opReload, opApply, opSpec:
	case opStart, opTerminate, opRestart, opDelete, opWhichChild:
		if s.pool() {
			return ErrPool
		}
	case opStartInstance, opTerminateInstance, opInstanceSpec, opWhichInstance:
		if !s.pool() {
			return errNotPool
		}
	}
	return nil
}

// answer serves a call, and leaves the result in r.
func (s *supervisor) answer(r *request) {
	if r.err = s.refusal(r.op); r.err != nil {
		s.self.Reply(r.port)
		return
	}
	switch r.op {
	case opStop:
		s.stopCall = r
		s.end(r.reason)
		return // the supervisor's exit is the reply
	case opWhich:
		r.children = s.which()
	case opCount:
		r.counts = s.count()
	case opReload:
		r.err = s.reload()
	case opApply:
		r.err = s.apply()
	case opSpec:
		r.spec, r.err = s.childSpec(r.id)
	case opStart:
		r.err = s.addChild(r)
	case opTerminate:
		r.err = s.terminateChild(r.id)
	case opRestart:
		r.err = s.restartChild(r)
	case opDelete:
		r.err = s.deleteChild(r.id)
	case opWhichChild:
		*r.child, r.err = s.whichChild(s.children.find(r.id))
	case opStartInstance:
		r.err = s.addInstance(r)
	case opTerminateInstance:
		r.err = s.terminateInstance(r)
	case opInstanceSpec:
		r.spec, r.err = s.instanceSpec(r)
	case opWhichInstance:
		*r.child, r.err = s.whichInstance(r)
	}
	s.self.Reply(r.port)
}

func (s *supervisor) terminateChild(id string) error {
	c := s.children.find(id)
	if c == nil {
		return ErrNotFound
	}
	s.children.forgive(c)
	c.failed = false
	s.stopChild(c)
	return nil
}

func (s *supervisor) restartChild(r *request) error {
	c := s.children.find(r.id)
	if err := requireUndefined(c); err != nil {
		return err
	}
	return s.startOnRequest(c, r)
}

func (s *supervisor) deleteChild(id string) error {
	c := s.children.find(id)
	if err := requireUndefined(c); err != nil {
		return err
	}
	s.children.remove(c)
	return nil
}

func requireUndefined(c *child) error {
	switch {
	case c == nil:
		return ErrNotFound
	case c.state == Running:
		return ErrRunning
	case c.state == Restarting:
		return ErrRestarting
	}
	return nil
}

// instanceOf returns the child of a pool that r is about, or nil.
func (s *supervisor) instanceOf(r *request) *child {
	if r.instance != 0 {
		return s.children.findInstance(r.instance)
	}
	if r.process == nil {
		return nil
	}
	return s.childOf(r.process)
}

// namesDeadProcess reports whether r is about a process that has ended, which a pool takes for one of its own.
func (r *request) namesDeadProcess() bool { return r.process != nil && !r.process.Alive() }

func (s *supervisor) terminateInstance(r *request) error {
	if c := s.instanceOf(r); c != nil {
		s.stopChild(c)
	} else if !r.namesDeadProcess() {
		return ErrNotFound
	}
	return nil
}

func (s *supervisor) addChild(r *request) error {
	if err := r.spec.check(s.strategy, s.autoShutdown); err != nil {
		return err
	}
	if old := s.children.find(r.spec.ID); old != nil {
		if old.state != Running {
			return ErrAlreadyPresent
		}
		*r.child = s.info(old)
		return ErrAlreadyStarted
	}
	c := new(namedChild).init(&s.lineage, r.spec)
	c.added = true
	s.children.add(c)
	err := s.startOnRequest(c, r)
	if err != nil || c.state == Undefined && c.spec.Restart == Temporary {
		s.children.remove(c)
	}
	return err
}

func (s *supervisor) addInstance(r *request) error {
	if s.maxChildren > 0 && s.children.size >= s.maxChildren {
		return ErrMaxChildren
	}
	fresh := &instance{child{owner: &s.lineage, spec: &s.template}, pooled{InstanceID(s.tree.instances.Add(1)), r.arg}}
	c := &fresh.child
	c.pooled = &fresh.own
	s.children.add(c)
	err := s.startOnRequest(c, r)
	if c.state == Undefined {
		s.children.remove(c)
	}
	return err
}

func (s *supervisor) startOnRequest(c *child, r *request) error {
	info, err := s.startChild(c)
	if err != nil {
		s.children.set(c, Undefined)
		return &StartError{Child: c.spec.ID, Err: err}
	}
	*r.child = s.info(c)
	r.child.Info = info
	return nil
}
