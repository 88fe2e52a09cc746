package sup

import (
	"errors"
	"fmt"
	"maps"
)

// apply is a reload that also stops the children that have left the spec, and starts those that have joined it.
// It is one call, so that no restart and no other call sees it half done.
func (s *supervisor) apply() error {
	if s.init == nil {
		return fmt.Errorf("%w: there is nothing to apply: give the supervisor an Init", ErrInvalidSpec)
	}
	spec, err := s.nextSpec()
	if spec == nil {
		return err
	}
	if s.pool() {
		s.adopt(spec)
		return nil
	}
	s.removeUnlisted(spec)
	s.adopt(spec)
	return s.startPending()
}

// list records that a spec from Init has the child. One whose id is new to a running supervisor becomes pending.
// The ids are kept apart from the children, so that a temporary child that has finished is not taken for a new one.
func (s *supervisor) list(c *child) {
	if s.init == nil || s.listed[c.spec.ID] {
		return
	}
	if s.listed == nil {
		s.listed = map[string]bool{}
	}
	s.listed[c.spec.ID], c.pending = true, s.started && c.state == Undefined
}

// removeUnlisted stops and forgets the children that an earlier spec had and this one has not, from the last one back.
func (s *supervisor) removeUnlisted(spec *Spec) {
	kept := make(map[string]bool, len(spec.Children))
	for i := range spec.Children {
		kept[spec.Children[i].ID] = true
	}
	s.children.forgetLost(kept)
	for c := s.children.last; c != nil; {
		prev := c.prev
		if s.listed[c.spec.ID] && !kept[c.spec.ID] {
			s.removeChild(c)
		}
		c = prev
	}
	maps.DeleteFunc(s.listed, func(id string, _ bool) bool { return !kept[id] })
}

func (s *supervisor) removeChild(c *child) {
	if c.state == Restarting { // its group is down, and would else wait for it in vain
		for other := s.groupOf(c); other != nil; other = other.next {
			if other.state == Undefined && other.spec.Restart != Temporary {
				other.pending = true
			}
		}
	}
	s.stopChild(c)
	if c.spec.Restart != Temporary {
		s.children.remove(c)
	}
}

// startPending starts the pending children in order, as far as the strategy lets it.
func (s *supervisor) startPending() error {
	if s.strategy == OneForAll && s.children.restarting > 0 {
		return nil // the restart of the group starts them
	}
	var failures []error
	for c, next := s.children.first, (*child)(nil); c != nil; c = next {
		next = c.next
		var err error
		if c.pending && c.state == Undefined {
			if s.hurried() {
				return errors.Join(append(failures, ErrNotRunning)...)
			}
			if err = s.startNew(c); err != nil {
				failures = append(failures, err)
			}
		}
		if s.strategy != OneForOne && (err != nil || c.state == Restarting) {
			break // the later children depend on this one
		}
	}
	return errors.Join(failures...)
}

// startNew treats a failed start as the supervisor's own start does, except that it leaves the siblings running.
func (s *supervisor) startNew(c *child) error {
	_, err := s.startChild(c)
	switch b, _ := c.backoff(); {
	case err == nil:
		if c.pending = false; c.state == Undefined {
			s.retire(c)
		}
	case (b.RetryFirstStart || c.heldBack()) && !s.interrupted(err):
		s.retryLater(c)
	default:
		s.children.set(c, Undefined)
		return &StartError{Child: c.spec.ID, Err: err}
	}
	return nil
}
