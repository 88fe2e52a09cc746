package sup

import (
	"errors"
	"fmt"
	"reflect"
)

// Check returns an error that matches [ErrInvalidSpec] if a supervisor would refuse s or a spec nested in it.
// It calls no Init, so what one returns goes unchecked.
func (s Spec) Check() error {
	if s.Init != nil {
		return nil
	}
	if err := s.checkOwn(); err != nil {
		return err
	}
	for _, c := range s.Children {
		if nested, ok := specOf(c.Start); ok {
			if err := nested.Check(); err != nil {
				return fmt.Errorf("child %q: %w", c.ID, err)
			}
		}
	}
	return nil
}

// CheckChildren is like [Spec.Check] for a list of children, whatever the flags of their supervisor.
func CheckChildren(children ...Child) error {
	if len(children) == 1 && takesArgument(children[0].Start) {
		return Spec{Strategy: SimpleOneForOne, AutoShutdown: AnySignificant, Children: children}.Check()
	}
	return Spec{AutoShutdown: AnySignificant, Children: children}.Check()
}

func takesArgument(start Starter) bool {
	return checkStarter(start, OneForOne) == errTakesArgument //nolint:errorlint // it comes unwrapped
}

func specOf(start Starter) (Spec, bool) {
	switch start := start.(type) {
	case Spec:
		return start, true
	case *Spec:
		return *start, true
	case wrapper:
		return specOf(start.Unwrap())
	}
	return Spec{}, false
}

// checkOwn leaves out nested specs: a supervisor finds those wrong when it starts them.
func (s *Spec) checkOwn() error {
	if err := s.checkFlags(); err != nil {
		return fmt.Errorf("%w: %w", ErrInvalidSpec, err)
	}
	for i := range s.Children {
		if err := s.Children[i].check(s.Strategy, s.AutoShutdown); err != nil {
			return err
		}
	}
	if id, found := repeatedID(s.Children); found {
		return fmt.Errorf("%w: two children have the ID %q: give each its own", ErrInvalidSpec, id)
	}
	return nil
}

func (s *Spec) checkFlags() error {
	pool := s.Strategy == SimpleOneForOne
	switch {
	case s.Strategy > SimpleOneForOne:
		return fmt.Errorf("%v is no strategy: use one of the constants", s.Strategy)
	case s.AutoShutdown > AllSignificant:
		return fmt.Errorf("%v is no mode of automatic shutdown: use one of the constants", s.AutoShutdown)
	case s.Intensity.Max() < 0:
		return fmt.Errorf("the Intensity is %d: use 0 or more", s.Intensity.Max())
	case s.Period < 0:
		return fmt.Errorf("the Period is %v: use a positive time", s.Period)
	case s.MaxChildren < 0:
		return fmt.Errorf("MaxChildren is %d: use a positive number, or 0 for no cap", s.MaxChildren)
	case s.MaxChildren > 0 && !pool:
		return errors.New("MaxChildren is for pools: remove it, or use the strategy SimpleOneForOne")
	case pool && len(s.Children) != 1:
		return fmt.Errorf("a pool has %d Children: give it exactly one, as its template", len(s.Children))
	}
	return nil
}

func (c *Child) check(strategy Strategy, auto AutoShutdown) error {
	if err := c.fault(strategy, auto); err != nil {
		return fmt.Errorf("%w: child %q: %w", ErrInvalidSpec, c.ID, err)
	}
	return nil
}

func (c *Child) fault(strategy Strategy, auto AutoShutdown) error {
	switch {
	case c.ID == "" && strategy != SimpleOneForOne:
		return errors.New("it has no ID: give it one")
	case c.Restart > Temporary:
		return fmt.Errorf("%v is no restart type: use one of the constants", c.Restart)
	case c.Type > TypeSupervisor:
		return fmt.Errorf("%v is no type: use one of the constants", c.Type)
	case c.Shutdown.code == negativeCode:
		return errors.New("its Shutdown is negative: use 0 or more, or Infinity")
	case c.StartTimeout < 0:
		return fmt.Errorf("its StartTimeout is %v: use a positive time, or 0 for none", c.StartTimeout)
	case c.Significant && auto == Never:
		return errors.New("it is Significant, but its supervisor never shuts down: set AutoShutdown")
	case c.Significant && c.Restart <= Permanent:
		return errors.New("it is Significant but Permanent: make it Transient or Temporary")
	}
	return checkStarter(c.Start, strategy)
}

var (
	errNoStart       = errors.New("it has no Start: give it one, such as a sup.Func")
	errTakesArgument = errors.New("its Start takes an argument, which only a pool gives: use the strategy SimpleOneForOne")
)

func checkStarter(start Starter, strategy Strategy) error {
	v := reflect.ValueOf(start)
	if start == nil || (v.Kind() == reflect.Func || v.Kind() == reflect.Pointer) && v.IsNil() {
		return errNoStart
	}
	switch start := start.(type) {
	case *template:
		if strategy != SimpleOneForOne {
			return errTakesArgument
		}
	case invalidStarter:
		return start.err
	case interface{ checkDelays() error }:
		if err := start.checkDelays(); err != nil {
			return err
		}
	}
	if outer, ok := start.(wrapper); ok {
		return checkStarter(outer.Unwrap(), strategy)
	}
	return nil
}

func repeatedID(children []Child) (string, bool) {
	seen := make(map[string]bool, len(children))
	for i := range children {
		id := children[i].ID
		if seen[id] {
			return id, true
		}
		seen[id] = true
	}
	return "", false
}
