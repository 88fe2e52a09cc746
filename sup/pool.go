package sup

import (
	"context"
	"fmt"
	"reflect"

	"github.com/supsim/supsim/sup/driver"
)

// Pool is a supervisor with the strategy [SimpleOneForOne], whose children each take an argument of type T.
// It starts empty, knows its children by process rather than by id, and stops them all at once.
type Pool[T any] struct{ Supervisor }

// PoolOf returns s as a pool. Its calls fail with [ErrNotPool] if s is none.
func PoolOf[T any](s Supervisor) Pool[T] { return Pool[T]{s} }

// StartChild starts a child from the template with arg, which each restart is given again.
// It may fail with [ErrMaxChildren] or a [*StartError]. A child that asks to be ignored is [Undefined], and forgotten.
func (p Pool[T]) StartChild(ctx context.Context, arg T) (ChildInfo, error) {
	return p.callForChild(ctx, &request{op: opStartInstance, arg: arg})
}

// TerminateChild stops a child and forgets it. A process that has ended is no error, and a live one that is not
// the pool's is [ErrNotFound]. A restart makes a new process, which [Supervisor.WhichChildren] tells.
func (p Pool[T]) TerminateChild(ctx context.Context, child Process) error {
	return p.call(ctx, &request{op: opTerminateInstance, process: child})
}

// ChildSpec returns the template. It takes a process as [Pool.TerminateChild] does.
func (p Pool[T]) ChildSpec(ctx context.Context, child Process) (Child, error) {
	return p.callForSpec(ctx, &request{op: opInstanceSpec, process: child})
}

// WhichChild returns the entry of [Supervisor.WhichChildren] that has the given process, or [ErrNotFound].
func (p Pool[T]) WhichChild(ctx context.Context, child Process) (ChildInfo, error) {
	return p.callForChild(ctx, &request{op: opWhichInstance, process: child})
}

// Template is the [Starter] of a pool's children. Make one with [FuncOf] or [From].
type Template struct{ recipe *recipe } // one word, so that a call of Exec copies nothing onto the child's stack

type recipe struct {
	build  func(arg any) (Starter, error)
	builds Type
	code   code
}

// FuncOf returns a template whose children are like a [Func], and are given their argument.
func FuncOf[T any](run func(ctx context.Context, arg T) error) Template {
	if run == nil {
		return Template{}
	}
	t := From(func(arg T) Func {
		return func(ctx context.Context) error { return run(ctx, arg) }
	})
	t.recipe.code = codeOfValue(reflect.ValueOf(run))
	return t
}

// From returns a template that builds each child, of any kind, from its argument. It calls build at each start.
func From[T any, S Starter](build func(arg T) S) Template {
	if build == nil {
		return Template{}
	}
	t := &recipe{builds: TypeWorker, code: codeOfValue(reflect.ValueOf(build))}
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
	return Template{t}
}

// Build returns what the template starts for arg, where nil stands for the zero value of the argument's type.
func (t Template) Build(arg any) (Starter, error) {
	if t.recipe == nil {
		return nil, errNoStart
	}
	start, err := t.recipe.build(arg)
	if err != nil {
		return nil, err
	}
	return start, checkStarter(start, OneForOne)
}

// Exec makes t a [Starter].
func (t Template) Exec(self driver.Self, start driver.Start) error {
	built, err := t.Build(start.Arg)
	if err != nil {
		return err
	}
	f, plain := built.(Func)
	if !plain {
		return execAside(built, self, &start)
	}
	ctx := self.Context(driver.Running)
	self.Ack(nil)
	return exitReason(ctx, f(ctx))
}

// execAside keeps a copy of start off the stack of a plain child, which would grow to twice the size for it.
//
//go:noinline
func execAside(body Starter, self driver.Self, start *driver.Start) error {
	return body.Exec(self, *start)
}
