package sup

type op uint8

const (
	opStop op = iota
	opWhich
	opCount
	opReload
	opSpec

	// These are for supervisors that are no pools.
	opStart
	opTerminate
	opRestart
	opDelete

	// These are for pools.
	opStartInstance
	opTerminateInstance
	opInstanceSpec
)

// answer serves a call. It leaves any result but the error in r.
func (s *supervisor) answer(r *request) error {
	switch {
	case r.op >= opStartInstance && !s.pool():
		return ErrNotPool
	case r.op >= opStart && r.op < opStartInstance && s.pool():
		return ErrPool
	}
	switch r.op {
	case opWhich:
		r.children = s.which()
		return nil
	case opCount:
		r.counts = s.count()
		return nil
	case opReload:
		return s.reload()
	case opStart:
		return s.addChild(r)
	case opStartInstance:
		return s.addInstance(r)
	case opTerminateInstance, opInstanceSpec:
		return s.answerByProcess(r)
	}
	return s.answerByID(r)
}

func (s *supervisor) answerByID(r *request) error {
	if s.pool() {
		if r.id != s.template.ID {
			return ErrNotFound
		}
		r.spec = s.template.describe()
		return nil
	}
	c := s.children.find(r.id)
	switch {
	case c == nil:
		return ErrNotFound
	case r.op == opSpec:
		r.spec = c.spec.describe()
	case r.op == opTerminate:
		c.failed = false
		s.stopChild(c)
	case c.state == Running:
		return ErrRunning
	case c.state == Restarting:
		return ErrRestarting
	case r.op == opDelete:
		s.children.remove(c)
	default:
		return s.startOnRequest(c, r)
	}
	return nil
}

func (s *supervisor) answerByProcess(r *request) error {
	if r.process == nil {
		return ErrNotFound
	}
	c := s.childOf(r.process)
	switch {
	case c == nil && r.process.Alive():
		return ErrNotFound
	case r.op == opInstanceSpec:
		r.spec = s.template.describe()
	case c != nil:
		s.stopChild(c)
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
		r.child = s.info(old)
		return ErrAlreadyStarted
	}
	c := new(namedChild).init(&s.lineage, r.spec)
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
	fresh := &instance{child{owner: &s.lineage, spec: &s.template}, r.arg}
	c := &fresh.child
	c.arg = &fresh.ownArg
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
		return &StartError{Child: c.spec.ID, Err: err}
	}
	r.child = s.info(c)
	r.child.Info = info
	return nil
}
