package sup

import (
	"cmp"
	"context"
	"fmt"
	"reflect"

	"github.com/supsim/supsim/sup/driver"
)

// template is the [Starter] of a pool's children.
type template struct {
	build  func(arg any) (Starter, error)
	builds Type
	code   code
}

// FuncOf returns a template for a pool, whose children are like a [Func], and are given their argument.
func FuncOf[T any](run func(ctx context.Context, arg T) error) Starter {
	if run == nil {
		return nil
	}
	t := From(func(arg T) Func {
		return func(ctx context.Context) error { return run(ctx, arg) }
	})
	t.(*template).code = codeOfValue(reflect.ValueOf(run))
	return t
}

// From returns a template that builds each child, of any kind, from its argument. It calls build at each start.
func From[T any, S Starter](build func(arg T) S) Starter {
	if build == nil {
		return nil
	}
	t := &template{builds: TypeWorker, code: codeOfValue(reflect.ValueOf(build))}
	if s := reflect.TypeFor[S](); s == reflect.TypeFor[Spec]() || s == reflect.TypeFor[*Spec]() {
		t.builds = TypeSupervisor
	}
	t.build = func(arg any) (Starter, error) {
		typed, ok := arg.(T)
		if !ok && arg != nil {
			return nil, fmt.Errorf("the pool's children take a %v, not a %T", reflect.TypeFor[T](), arg)
		}
		return build(typed), nil
	}
	return t
}

// Build returns what the template starts for arg, where nil stands for the zero value of the argument's type.
// Package suptest calls it to see into a pool.
func (t *template) Build(arg any) (Starter, error) {
	start, err := t.build(arg)
	if err != nil {
		return nil, err
	}
	return start, checkStarter(start, OneForOne)
}

// Exec makes t a [Starter].
func (t *template) Exec(self driver.Self, start driver.Start) error {
	built, err := t.Build(start.Arg)
	if err != nil {
		return err
	}
	f, plain := built.(Func)
	if !plain {
		return execAside(built, self, &start)
	}
	ctx := self.Context()
	self.Ack(nil)
	return exitReason(ctx, f(ctx))
}

// execAside makes the copy of start in a frame of its own. In the frame of Exec, it would double the stack of every plain child.
//
//go:noinline
func execAside(body Starter, self driver.Self, start *driver.Start) error {
	return body.Exec(self, *start)
}

// poolSpecs are the specs that the children of a pool share.
type poolSpecs struct {
	template      Child
	subtree       *Child // the template as it is for children that turn out to be supervisors, once there is one
	givenType     Type   // as in the template before its defaults
	givenShutdown Shutdown
}

func (s *supervisor) adoptTemplate(given *Child) {
	if s.poolSpecs == nil {
		s.poolSpecs = new(poolSpecs)
	}
	s.template = given.WithDefaults()
	s.givenType, s.givenShutdown = given.Type, given.Shutdown
	if s.subtree != nil {
		*s.subtree = s.subtreeSpec()
	}
}

// subtreeSpec returns the template with the defaults of a supervisor.
func (s *supervisor) subtreeSpec() Child {
	spec := s.template
	spec.Type, spec.Shutdown = cmp.Or(s.givenType, TypeSupervisor), s.givenShutdown
	return spec.WithDefaults()
}

// specFor returns the spec of a child that has just started as p. A template does not show whether it builds
// supervisors if it wraps them, or builds children of several kinds.
func (s *supervisor) specFor(c *child, p driver.Process) *Child {
	if !s.pool() {
		return c.spec
	}
	if s.template.Type == TypeSupervisor || s.givenType != 0 || (Supervisor{p}).state() == nil {
		return &s.template
	}
	if s.subtree == nil {
		spec := s.subtreeSpec()
		s.subtree = &spec
	}
	return s.subtree
}
