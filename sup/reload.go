package sup

import (
	"fmt"
	"runtime/debug"
)

func (s *supervisor) reload() error {
	if s.init == nil {
		return nil
	}
	spec, err := s.nextSpec()
	if spec == nil {
		return err
	}
	s.adopt(spec)
	return nil
}

// nextSpec returns what Init now gives, or nil if the supervisor is to stay as it is.
func (s *supervisor) nextSpec() (*Spec, error) {
	spec, err := s.reinit()
	s.readClock()
	switch {
	case ignored(err):
		return nil, nil
	case err != nil:
		return nil, &StartError{Err: err}
	}
	if err := spec.checkOwn(); err != nil {
		return nil, err
	}
	switch {
	case s.pool() != (spec.Strategy == SimpleOneForOne):
		return nil, fmt.Errorf("%w: a reload cannot change %v to %v: restart the supervisor", ErrInvalidSpec, s.strategy, spec.Strategy)
	case s.pool() && s.template.Restart == Temporary && spec.Children[0].Restart != Temporary:
		return nil, fmt.Errorf("%w: a pool has not kept the arguments of its temporary children, "+
			"so they must stay temporary: restart the supervisor", ErrInvalidSpec)
	}
	return &spec, nil
}

// reinit calls Init, and turns its panic into an error, which must not end a supervisor that is running.
func (s *supervisor) reinit() (spec Spec, err error) {
	defer func() {
		// A runtime may unwind a killed process by a panic of its own.
		if !s.process.Alive() {
			return
		}
		if value := recover(); value != nil {
			err = &PanicError{Value: value, Stack: debug.Stack()}
		}
	}()
	spec, err = s.init(s.stop.reloadContext(s.self.Context()))
	return spec, defused(err)
}

// adopt takes on the flags and children of a valid spec. It starts and stops nothing.
func (s *supervisor) adopt(spec *Spec) {
	s.children.mu.Lock()
	defer s.children.mu.Unlock()
	s.flags = flags{spec.Strategy, spec.AutoShutdown, spec.Intensity.Max(), spec.WithDefaults().Period, spec.MaxChildren}
	if s.pool() {
		s.adoptTemplate(&spec.Children[0])
		return
	}
	old := s.children.childList
	s.children.childList = childList{}
	fresh := make([]namedChild, len(spec.Children))
	for i := range spec.Children {
		c := fresh[i].init(&s.lineage, &spec.Children[i])
		if known := old.find(c.spec.ID); known != nil {
			old.unlink(known)
			*known.spec = *c.spec
			c = known
		} else {
			c.since = s.children.now
		}
		s.list(c)
		s.children.childList.add(c)
	}
	for old.first != nil {
		c := old.first
		old.unlink(c)
		s.children.childList.add(c)
	}
}
